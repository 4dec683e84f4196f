import subprocess

import pytest


@pytest.fixture
def small_disk(tmp_path):
    """A launcher that gives the folder `disk` a size of its own, in a private mount namespace, and
    afterwards copies it to `out`."""

    def launcher(kilobytes):
        (tmp_path / "disk").mkdir()
        mount = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
        script = f"mount -t tmpfs -o size={kilobytes}k none disk"
        if subprocess.run(
            [*mount, script], cwd=tmp_path, capture_output=True, check=False
        ).returncode:
            pytest.skip("cannot mount a small disk here")
        return [*mount, script + ' && "$@"; status=$?; cp -r disk out; exit $status', "sh"]

    return launcher
