"""Roads in the dashboard's form."""

import json

from driving import dashboard, driven
from osrm_servers import PASS_ON, fake_server, real_server
from town import write_list

from cvrptui.tui.model.saved_options import FILE_NAME, SavedOptions


@driven
async def test_the_form_asks_a_server_only_once_its_address_is_confirmed(town, tmp_path):
    write_list(tmp_path / "day.csv")
    (tmp_path / FILE_NAME).write_text(json.dumps({"./day.csv": {"capacity": 2}}))
    asked = []
    with real_server(town) as real, fake_server(lambda path: asked.append(path) or PASS_ON, real) as address:
        async with dashboard(tmp_path, size=(140, 50)) as user:
            await user.do("ge", "Ready to run")
            await user.click("roads ")
            await user.do(address, f"Press enter to send the stops' positions to {address}")
            await user.wait_until_idle()
            assert not asked
            await user.do("\r", r"day \*(?s:.*)OpenStreetMap contributors")
    assert asked
    assert SavedOptions(tmp_path).load()[0]["./day.csv"]["roads"] == address
