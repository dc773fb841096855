import ast
import json
import string
from pathlib import Path

import pytest

from core.i18n import catalogue

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def marked():
    """Each text that the source passes to `_` or `N_`, with a file that holds it."""
    texts = {}
    for path in [ROOT / "main.py", *ROOT.glob("core/**/*.py"), *ROOT.glob("gui/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("_", "N_"):
                assert not isinstance(node.args[0], ast.JoinedStr), f"{path}:{node.lineno} translates an f-string"
                if isinstance(node.args[0], ast.Constant):
                    texts[node.args[0].value] = path.name
    return texts


def placeholders(text):
    return {name for _text, name, _spec, _conversion in string.Formatter().parse(text) if name is not None}


def test_every_text_is_translated(marked):
    assert {text: file for text, file in marked.items() if not catalogue("zh").get(text)} == {}


def test_every_translation_is_used(marked):
    assert sorted(catalogue("zh").keys() - marked.keys()) == []


def test_translations_keep_their_placeholders():
    assert [text for text, chinese in catalogue("zh").items() if placeholders(text) != placeholders(chinese)] == []


def test_a_text_has_one_translation():
    entries = json.loads((ROOT / "resources/translations/zh.json").read_text(encoding="utf-8"), object_pairs_hook=list)
    assert len(entries) == len(catalogue("zh"))
