import pytest


@pytest.fixture
def apply(admin, jobs, tmp_path):
    def apply(content, *flags):
        (tmp_path / "product.toml").write_text(content, encoding="utf-8")
        return admin("apply", tmp_path / "product.toml", *flags)

    return apply


def test_an_empty_file_is_applied_only_when_allowed(apply, root):
    before = root.get("/v1/operator/product").ok()
    for content in ("", " \r\n", "\ufeff", '# name = "Acme"\n', "[plans]\n[permissions]\n"):
        status, _, warning = apply(content)
        assert (status, "--allow-empty" in warning, root.get("/v1/operator/product").ok()) == (1, True, before)
    assert apply("", "--allow-empty")[0] == 0
    assert root.get("/v1/operator/product").ok() == {}


def test_toml_past_what_the_parser_takes_gets_a_message(apply):
    faults = {
        "a = " + "[" * 2000 + "]" * 2000: "nested too deeply",
        "a = " + "{a = " * 2000 + "1" + "}" * 2000: "nested too deeply",
        ".".join("a" * 2000) + " = 1": "is not a known field",
        "\norgs_per_person = " + "9" * 5000: "Line 2",
        "orgs_per_person = 0x" + "f" * 5000: "orgs_per_person",
    }
    for content, naming in faults.items():
        status, _, warning = apply(content)
        assert (status, naming in warning, warning.endswith("Nothing was changed.\n")) == (1, True, True)


def test_the_first_file_that_uses_credits_warns_of_older_code(apply):
    warnings = [apply(f'[permissions]\n"jobs:write" = {{ role = "member", cost = {cost} }}')[2] for cost in (5, 6)]
    assert ["will return 503" in each for each in warnings] == [True, False]
