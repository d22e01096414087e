import pytest
from mirror import CMT1, OPTIMUM_OF_E_N13_K4, serving

from cvrptui.library import downloading
from cvrptui.library.catalogue import entry_named
from cvrptui.library.downloading import Downloader
from cvrptui.library.fetching import fetch
from cvrptui.library.finding import best_known_solution
from cvrptui.library.mirrors import addresses, chosen_mirrors
from cvrptui.library.store import installed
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
    original, copy = addresses(entry_named("tai75a"), "sol")
    assert original.endswith("/download/bks/113")
    assert copy.endswith("/Taillard/Solutions/tai75a.sol")
    assert addresses(entry_named("Antwerp1"), "vrp")[1].endswith("/CVRP/XXL/Antwerp1.vrp")
    own = addresses(entry_named("CMT1"), "vrp", ["http://127.0.0.1/a/"])
    assert own == ["http://127.0.0.1/a/CMT1.vrp", "http://127.0.0.1/a/CMT/CMT1.vrp"]


def test_a_mirror_must_be_a_web_address(monkeypatch, tmp_path):
    monkeypatch.setenv("CVRPTUI_MIRROR", tmp_path.as_uri())
    with pytest.raises(InputError, match="instances import"):
        chosen_mirrors()
