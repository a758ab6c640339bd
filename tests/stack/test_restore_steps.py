"""The manual's steps, against a stand-in for the AWS command line whose table is slow to become active."""

import re
import subprocess

from tests.support.docs import ROOT

SLOW_AWS = """
sleep() { :; }
aws() {
  left=$(cat busy)
  case "$2" in
    describe-table) if [ "$left" -gt 0 ]; then echo $((left - 1)) > busy; echo UPDATING; else echo ACTIVE; fi ;;
    wait) [ "$left" -le 25 ] && echo 0 > busy ;;
    *) [ "$left" -eq 0 ] && echo "$2" >> done && echo 40 > busy ;;
  esac
}
echo 0 > busy
"""


def test_every_step_waits_for_the_one_before(tmp_path):
    blocks = re.findall(r"```sh\n(.+?)```", (ROOT / "docs/guides/operating.md").read_text(), re.DOTALL)
    (steps,) = (block for block in blocks if "restore-table" in block)
    subprocess.run(["sh", "-c", SLOW_AWS + steps], cwd=tmp_path, timeout=60)
    wanted = ["restore-table-to-point-in-time", "update-continuous-backups", "update-table", "update-table"]
    assert sorted((tmp_path / "done").read_text().split()) == [*wanted, "update-time-to-live"]
