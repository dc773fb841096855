import pytest

from installer.dlls import Tables, lacks

QT = "runtime/site-packages/PySide6"


@pytest.fixture
def lacking(tmp_path):
    """From {file: its imports}, the DLLs that are lacking. Each file imports and exports the function `old`."""

    def find(files, function=b"old"):
        tables = {}
        for name, imports in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).touch()
            tables[tmp_path / name] = Tables(dict.fromkeys(imports, frozenset([function])), frozenset([b"old"]))
        return [(lack.dll, *lack.functions) for lack in lacks(tmp_path, tables.__getitem__)]

    return find


def test_windows_has_the_c_runtime_but_not_that_of_cpp(lacking):
    imports = ["kernel32.dll", "api-ms-win-crt-math-l1-1-0.dll", "msvcp140.dll"]
    assert lacking({f"{QT}/Qt6Core.dll": imports}) == [("msvcp140.dll",)]


def test_a_dll_is_found_where_the_loader_looks(lacking):
    files = {
        f"{QT}/plugins/platforms/qwindows.dll": ["qt6core.dll", "msvcp140.dll"],
        f"{QT}/Qt6Core.dll": [],
        "runtime/msvcp140.dll": [],
        "runtime/site-packages/numpy/core.pyd": ["blas.dll"],
        "runtime/site-packages/numpy.libs/blas.dll": [],
    }
    assert lacking(files) == []


def test_a_dll_in_another_package_does_not_count(lacking):
    files = {"runtime/site-packages/numba/box.pyd": ["msvcp140.dll"], f"{QT}/msvcp140.dll": []}
    assert lacking(files) == [("msvcp140.dll",)]


def test_a_runtime_that_is_too_old_lacks_a_function(lacking):
    files = {f"{QT}/Qt6Core.dll": ["msvcp140.dll"], "runtime/msvcp140.dll": []}
    assert lacking(files, b"new") == [("msvcp140.dll", b"new")]
