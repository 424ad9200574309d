import pytest

from autoclave_core.cli import main

NAMES = ("=1+1", "</script><i>x", "机翼蒙皮")


def autoclave(*arguments):
    """The command's exit status."""
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    return ended.value.code
