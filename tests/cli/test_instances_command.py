import json

from mirror import CMT1, serving
from typer.testing import CliRunner

from cvrptui.cli.commands.instances import instances
from cvrptui.formats.reading import read_instance
from cvrptui.library.generating import generate
from cvrptui.library.store import installed


def test_list(command):
    rows = [line.split() for line in command("instances", "list", "E-n3[01]*").stdout.splitlines()[2:]]
    assert [(row[0], row[4], row[-1]) for row in rows] == [
        ("E-n30-k3", "534", "yes"),
        ("E-n31-k7", "379", "no"),
    ]


def test_fetch_keeps_what_it_got_and_reports_the_rest(cli, monkeypatch):
    with serving({"/CMT1.vrp": [CMT1]}) as server:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("CVRPTUI_MIRROR", server.url)
        done = cli("instances", "fetch", "CMT2", "CMT1")
    assert (done.returncode, done.stdout) == (1, "")
    assert "[1/2] CMT2: failed" in done.stderr
    assert "CMT1" in installed()


def test_import(command, tmp_path):
    assert command("instances", "import", ".").returncode == 2
    (tmp_path / "CMT1.vrp").write_bytes(CMT1)
    assert command("instances", "import", ".").returncode == 0
    [listed] = json.loads(command("instances", "list", "CMT", "--installed", "--json").stdout)
    assert (listed["name"], listed["bks"]) == ("CMT1", 524.61)


def test_generate_does_not_overwrite_another_instance(command, tmp_path):
    depots = ("central", "eccentric")
    paths = [
        command("instances", "generate", 30, "--seed", 5, "--depot", depot).stdout.strip() for depot in depots
    ]
    for path, depot in zip(paths, depots, strict=True):
        assert read_instance(tmp_path / path).fingerprint == generate(30, 5, depot=depot).fingerprint


def test_a_generated_file_holds_the_command_that_makes_it_again():
    def printed(*arguments):
        return CliRunner().invoke(instances, ["generate", *arguments, "--out", "-"]).stdout

    text = printed("30", "--recipe", "xml")
    command = text.partition("instances generate")[2].partition("\n")[0].split()
    assert "xml" in command
    assert printed(*command) == text
