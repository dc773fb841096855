import pytest

from tests.gui.choose.river import open_page, river, with_a_run


@pytest.fixture
def page(window):
    return open_page(window, with_a_run(river()))
