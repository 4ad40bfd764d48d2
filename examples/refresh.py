"""Run the notebooks and store their outputs: `python examples/refresh.py [NOTEBOOK ...]`."""

import base64
import io
import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

FOLDER = Path(__file__).resolve().parent
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def execute(notebook: nbformat.NotebookNode) -> None:
    """Fill in the outputs, without progress bars or time stamps."""
    settings = {"POLYSYM_PROGRESS": "0", "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    client = NotebookClient(
        notebook, kernel_name="python3", timeout=600, record_timing=False, coalesce_streams=True
    )
    client.execute(cwd=str(FOLDER), env=os.environ | settings)


def with_palette(png: bytes) -> bytes:
    """The picture in 256 colours, which takes about a third of the space."""
    smaller = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize().save(smaller, "PNG", optimize=True)
    return smaller.getvalue()


def refresh(path: Path) -> None:
    """Replace the outputs in a notebook's file."""
    notebook = nbformat.read(path, as_version=4)
    execute(notebook)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata.clear()
        for output in cell.get("outputs", ()):
            if png := output.get("data", {}).get("image/png"):
                smaller = with_palette(base64.b64decode(png))
                output.data["image/png"] = base64.b64encode(smaller).decode()
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:] or sorted(FOLDER.glob("*.ipynb")):
        refresh(Path(name))
