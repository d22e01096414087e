"""Which tests are slow. `make test-quick` leaves them out, and `make test` runs them all."""

# Folders, files and single tests, by how their ids begin after "tests/".
SLOW = (
    "api/test_solve_many.py",
    "bounds/test_never_false.py",
    "bounds/test_fleet_bounds.py",
    "bounds/test_pricing.py",
    "bounds/test_search.py",
    "cli/test_batch_command.py",
    "experiment/test_batch_faults.py",
    "experiment/test_cluster.py",
    "experiment/test_lasting_baselines.py",
    "experiment/test_run_batch.py",
    "experiment/test_tuning.py",
    "formats/test_own_data.py",
    "library/test_fleet_catalogue.py::test_the_checker_accepts",
    "manual/test_walkthroughs.py",
    "methods/external/test_own_solvers",
    "methods/external/test_peers",
    "methods/paper_methods/test_every_paper_method.py::test_no_kernel_leaves_its_arrays",
    "methods/ruin_recreate/test_far_clusters.py",
    "methods/ruin_recreate/test_long_annealings.py",
    "methods/ruin_recreate/test_preferences.py",
    "methods/ruin_recreate/test_real_fleets.py",
    "methods/ruin_recreate/test_refining.py",
    "methods/ruin_recreate/test_route_rules_at_size.py",
    "methods/ruin_recreate/test_ruin_recreate.py",
    "methods/ruin_recreate/test_windows.py",
    "methods/test_precompiling.py",
    "methods/test_shared_process.py",
    "papers/",
    "report/test_report_document.py",
    "roads/test_road_maps.py::test_a_batch",
    "tui/",
)


def is_slow(test):
    """So is any test that starts a process through the fixture `cli`."""
    return test.nodeid.removeprefix("tests/").startswith(SLOW) or "cli" in test.fixturenames
