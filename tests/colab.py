"""A stand-in for the parts of `google.colab` that we and anywidget look at."""

import sys
from types import ModuleType, SimpleNamespace

MANAGER = "the-custom-widget-manager"


def enter():
    """Make this process look like Colab, and return the stand-in."""
    colab, output = ModuleType("google.colab"), ModuleType("google.colab.output")
    colab.output, output._widgets = output, SimpleNamespace(_installed_url=None)

    def enable():
        output._widgets._installed_url = MANAGER

    output.enable_custom_widget_manager = enable
    sys.modules.update({module.__name__: module for module in (colab, output)})
    return colab


def leave():
    del sys.modules["google.colab"], sys.modules["google.colab.output"]
