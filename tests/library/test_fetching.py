import time
from email.utils import formatdate
from types import SimpleNamespace

import pytest
from mirror import CMT1, OPTIMUM_OF_E_N13_K4, serving

from cvrptui.formats import downloading
from cvrptui.formats.downloading import Downloader
from cvrptui.library.catalogue import entry_named
from cvrptui.library.fetching import fetch
from cvrptui.library.finding import best_known_solution
from cvrptui.library.mirrors import choose_mirrors, download_addresses
from cvrptui.library.store import installed, writable_folder
from cvrptui.problem.errors import InputError


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def fetch_from(names, *servers, timeout=10, **options):
    mirrors = [server.url for server in servers]
    assert mirrors
    return fetch(names, mirrors=mirrors, downloader=Downloader(timeout, (0, 0)), **options)


def test_a_download_is_verified_stored_and_not_repeated():
    events = []
    with serving({"/CMT/CMT1.vrp": [CMT1.replace(b"\n", b"\r\n")]}) as server:
        [outcome] = fetch_from(["cmt1"], server, on_progress=events.append)
        server.asked.clear()
        assert fetch_from(["CMT1"], server)[0].status == "present"
        assert server.asked == []
        installed()["CMT1"].write_text("damaged")
        assert fetch_from(["CMT1"], server)[0].status == "added"
    assert outcome == ("CMT1", "added", "without a solution")
    assert events == [(0, 1, "CMT1", None), (1, 1, "CMT1", outcome)]


@pytest.mark.parametrize(("routes", "kept"), [(OPTIMUM_OF_E_N13_K4, True), ("Route #1: 1\nCost 247", False)])
def test_only_a_solution_that_the_checker_confirms_is_kept(routes, kept):
    files = {"/E-n13-k4.vrp": [installed()["E-n13-k4"].read_bytes()], "/E-n13-k4.sol": [routes.encode()]}
    with serving(files) as server:
        assert fetch_from(["E-n13-k4"], server, force=True)[0].status == "added"
    assert (best_known_solution("E-n13-k4") is not None) == kept


def test_redirects_are_followed_on_the_web_only():
    with serving({"/moved": [CMT1]}) as server:
        server.answers["/CMT1.vrp"] = [server.url.replace("http", "ftp") + "/moved", "/moved"]
        assert "HTTP 302" in fetch_from(["CMT1"], server)[0].detail
        assert fetch_from(["CMT1"], server)[0].status == "added"


@pytest.fixture
def sleeps(monkeypatch):
    """The seconds of each sleep of a download, which only moves a made-up clock."""
    slept = []

    def sleep(seconds):
        if seconds:
            slept.append(seconds)

    clock = SimpleNamespace(sleep=sleep, monotonic=lambda: sum(slept), time=lambda: 1e9)
    monkeypatch.setattr(downloading, "time", clock)
    return slept


@pytest.mark.parametrize(
    ("status", "headers", "waits"),
    [
        (429, {"Retry-After": "7"}, [7]),
        (403, {"Retry-After": "60"}, [60]),
        (503, {"Retry-After": formatdate(1e9 + 30, usegmt=True)}, [30]),
        (503, {"Retry-After": time.asctime(time.gmtime(1e9 + 30))}, [30]),
        (503, {"Retry-After": formatdate(12, usegmt=True), "Date": formatdate(2, usegmt=True)}, [10]),
        (503, {"Retry-After": formatdate(12, usegmt=True)}, []),
        (503, {"Retry-After": "-5"}, []),
        (503, {"Retry-After": "soon"}, []),
    ],
)
def test_a_retry_waits_as_long_as_the_server_asks(status, headers, waits, sleeps):
    announced = []
    downloader = Downloader(pauses=(0, 0), on_wait=lambda host, seconds: announced.append(seconds))
    with serving({"/CMT1.vrp": [(status, headers), CMT1]}) as server:
        assert downloader.get(f"{server.url}/CMT1.vrp") == CMT1
    assert sleeps == announced == waits


def test_a_wait_holds_for_the_next_file_too(sleeps):
    with serving({"/CMT1.vrp": [(429, {"Retry-After": "5"})], "/CMT/CMT1.vrp": [CMT1]}) as server:
        assert fetch_from(["CMT1"], server)[0].status == "added"
    assert sleeps == [5, 5, 5]


@pytest.mark.parametrize("wait", ["3600", "9" * 5000, "Fri, 31 Dec 9999 23:59:59 GMT"], ids=range(3))
def test_a_server_that_asks_for_a_long_wait_is_left_alone(wait, sleeps):
    with (
        serving({"/CMT1.vrp": [(429, {"Retry-After": wait})]}) as busy,
        serving({"/CMT1.vrp": [CMT1]}) as free,
    ):
        first, second = fetch_from(["CMT1", "CMT2"], busy, free)
    assert (first.status, busy.asked, sleeps) == ("added", ["/CMT1.vrp"], [])
    assert "HTTP 429, and the server asks to wait" in second.detail


def test_a_stored_solution_that_has_been_beaten_is_not_best_known_and_is_fetched_again():
    (writable_folder() / "E-n13-k4.sol").write_text("Route #1: 1\nCost 248\n")
    assert best_known_solution("E-n13-k4") is None
    with serving({"/E-n13-k4.sol": [OPTIMUM_OF_E_N13_K4.encode()]}) as server:
        assert fetch_from(["E-n13-k4"], server) == [("E-n13-k4", "present", "with its best-known solution")]
    assert best_known_solution("E-n13-k4").read_text() == OPTIMUM_OF_E_N13_K4


def test_a_road_matrix_is_fetched_with_its_solution(cvrplib):
    files = {f"/DIMACS/{path.name}": [path.read_bytes()] for path in cvrplib.glob("DIMACS/ORTEC-n242-k12.*")}
    with serving(files) as server:
        assert fetch_from(["ORTEC-n242-k12"], server)[0].detail == "with its best-known solution"


def test_passing_faults_are_retried():
    with serving({"/CMT1.vrp": [503, "cut short", CMT1]}) as server:
        assert fetch_from(["CMT1"], server)[0].status == "added"
    assert server.asked.count("/CMT1.vrp") == 3


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (404, "HTTP 404"),
        (b"<!DOCTYPE html><p>Moved", "a web page"),
        (CMT1.replace(b"160", b"161"), "does not match the catalogue's fingerprint"),
        (b" " * 70_000, "larger than the limit"),
    ],
    ids=["absent", "page", "edited", "huge"],
)
def test_a_bad_file_is_not_kept_and_the_next_mirror_is_tried(answer, cause, monkeypatch):
    monkeypatch.setattr(downloading, "MAX_DOWNLOAD_BYTES", 10_000)
    with serving({"/CMT1.vrp": [answer]}) as bad, serving({"/CMT1.vrp": [CMT1]}) as good:
        [outcome] = fetch_from(["CMT1"], bad)
        assert (outcome.status, "CMT1" in installed()) == ("failed", False)
        assert cause in outcome.detail
        assert fetch_from(["CMT1"], bad, good)[0].status == "added"


@pytest.mark.parametrize("answer", ["silence", "trickle"])
def test_a_server_that_never_finishes_is_given_up_for_the_whole_set(answer):
    with serving({"/CMT1.vrp": [answer], "/CMT/CMT1.vrp": [answer]}) as server:
        outcomes = fetch_from(["CMT"], server, timeout=0.02)
    assert [outcome.status for outcome in outcomes] == ["failed"] * 14
    assert set(server.asked) <= {"/CMT1.vrp", "/CMT/CMT1.vrp"}


def test_a_mistyped_name_is_refused_before_any_request():
    with serving({}) as server, pytest.raises(InputError, match="Did you mean 'Golden'"):
        fetch_from(["CMT1", "Goldn"], server)
    assert server.asked == []


def test_addresses():
    original, copy = download_addresses(entry_named("tai75a"), "sol")
    assert original.endswith("/download/bks/113")
    assert copy.endswith("/Taillard/Solutions/tai75a.sol")
    assert download_addresses(entry_named("Antwerp1"), "vrp")[1].endswith("/CVRP/XXL/Antwerp1.vrp")
    own = download_addresses(entry_named("CMT1"), "vrp", ["http://127.0.0.1/a/"])
    assert own == ["http://127.0.0.1/a/CMT1.vrp", "http://127.0.0.1/a/CMT/CMT1.vrp"]


def test_a_mirror_must_be_a_web_address(monkeypatch, tmp_path):
    monkeypatch.setenv("CVRPTUI_MIRROR", tmp_path.as_uri())
    with pytest.raises(InputError, match="instances import"):
        choose_mirrors()


def test_an_xml_instance_is_fetched_by_its_name(cvrplib):
    name = "XML100_1111_01"
    with serving({f"/XML/{name}.vrp": [(cvrplib / "XML" / f"{name}.vrp").read_bytes()]}) as server:
        assert [fetch_from([name], server)[0].status for _ in range(2)] == ["added", "present"]
    assert name not in installed()
