import pytest

from tenantry_cli.admin import target
from tenantry_cli.main import main


@pytest.fixture
def admin(own_stack, configure, monkeypatch, capsys):
    """`tenantry admin` in this process, which is already pointed at the stack. Gives the status and both outputs."""
    monkeypatch.setattr(target, "use_local", lambda _: None)
    configure(PublicUrl="https://id.example.com")

    def run(*arguments):
        return main(["admin", "--data", "unused", *map(str, arguments)]), *capsys.readouterr()

    return run
