import shutil
import subprocess
import sys
import zipfile

from tenantry_cli.local import isolation
from tests.sdk.tour import take_the_tour
from tests.support.docs import ROOT
from tests.support.server import Server, tenantry

UV = ROOT / ".venv-uv/bin/uv"
BOTH_MODES = """
import sys
from tenantry.sdk import Tenantry
url, data, key = sys.argv[1:]
assert Tenantry(url).verify({"x-api-key": key}) == Tenantry.in_process(data=data).verify({"x-api-key": key})
"""


def with_aws_login(command, home):
    """The error of an admin command under a profile of `aws login` that has no token yet, so that nothing is sent."""
    (home / "config").write_text("[default]\nlogin_session = arn:aws:iam::000000000000:user/dummy\n")
    settings = {
        name: value for name, value in isolation.aws_settings("http://127.0.0.1:1").items() if "KEY" not in name
    }
    env = settings | {"HOME": str(home), "AWS_CONFIG_FILE": str(home / "config")}
    return tenantry("admin", "--stage", "dev", "orgs", command=command, cwd=home, env=env).stderr


def test_the_wheel_serves_and_runs_the_example_from_any_folder_and_says_what_to_install_without_its_extra(tmp_path):
    def uv(*arguments):
        subprocess.run([UV, "--quiet", *arguments], cwd=tmp_path, check=True)

    # A copy, so that the build leaves nothing in the checkout and finds nothing of an earlier one.
    leftovers = shutil.ignore_patterns(".*", "build", "*.egg-info", "node_modules")
    shutil.copytree(ROOT, tmp_path / "source", symlinks=True, ignore=leftovers)
    uv("build", "--python", sys.executable, "--out-dir", "dist", "source")
    (wheel,) = tmp_path.glob("dist/*.whl")
    shutil.rmtree(tmp_path / "source")
    top_level = {name.split("/")[0] for name in zipfile.ZipFile(wheel).namelist() if "dist-info" not in name}
    assert top_level == {"tenantry", "tenantry_functions", "tenantry_cli"}

    install = ["pip", "install", "--python", "venv", "--constraint", ROOT / "requirements/example.txt"]
    command = [tmp_path / "venv/bin/tenantry"]
    uv("venv", "--python", sys.executable, "venv")
    uv(*install, wheel)
    assert '".[local]"' in tenantry("serve", command=command, cwd=tmp_path).stderr

    uv(*install, f"{wheel}[local]")
    with Server(tmp_path / "data", command=command, cwd=tmp_path) as server:
        server.api.using(server.printed("API key")).get("/v1/verify").ok()
        for path in ("/dashboard/login", "/static/dashboard.css", "/docs/api-keys", "/openapi.json"):
            assert server.api.get(path).status == 200

        uv("venv", "--python", sys.executable, "backend")
        uv("pip", "install", "--python", "backend", *install[-2:], wheel)
        arguments = [server.url, server.data, server.printed("API key")]
        subprocess.run([tmp_path / "backend/bin/python", "-c", BOTH_MODES, *arguments], cwd=tmp_path, check=True)

    assert "botocore[crt]" in with_aws_login(command, tmp_path)
    uv("pip", "install", "--python", "backend", *install[-2:], f"{wheel}[admin]")
    assert "login session token" in with_aws_login([tmp_path / "backend/bin/tenantry"], tmp_path)

    uv(*install, f"{wheel}[local,example]")
    shutil.copytree(ROOT / "examples/jobs", tmp_path / "jobs")
    take_the_tour([tmp_path / "venv/bin/python", "jobs/demo.py"], tmp_path)
