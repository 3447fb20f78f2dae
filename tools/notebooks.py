"""Runs notebooks top to bottom on the Deno kernel. It needs nbclient (Debian's python3-nbclient).

    python3 tools/notebooks.py [--store] [NOTEBOOK...]

With --store the outputs are saved in the notebooks. DENO names the Deno executable if it is not on the path.
"""
import contextlib
import json
import os
import queue
import shutil
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parent.parent / "notebooks"
METADATA = {
    "kernelspec": {"display_name": "Deno", "language": "typescript", "name": "deno"},
    "language_info": {"name": "typescript", "file_extension": ".ts"},
}


class PatientClient(NotebookClient):
    """On a busy machine Deno's kernel can report that a cell is done before it sends the cell's result."""

    async def _async_poll_output_msg(self, parent_msg_id, cell, cell_index):
        await super()._async_poll_output_msg(parent_msg_id, cell, cell_index)
        with contextlib.suppress(queue.Empty):
            while True:
                self.process_message(await self.kc.iopub_channel.get_msg(timeout=0.5), cell, cell_index)


paths = [Path(argument) for argument in sys.argv[1:] if argument != "--store"] or sorted(FOLDER.glob("*.ipynb"))
with tempfile.TemporaryDirectory() as home:
    kernel = Path(home, "kernels", "deno")
    kernel.mkdir(parents=True)
    command = [os.environ.get("DENO") or shutil.which("deno"), "jupyter", "--kernel", "--conn", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": command, **METADATA["kernelspec"]}))
    os.environ.update(JUPYTER_PATH=home, NO_COLOR="1")
    for path in paths:
        notebook, began = nbformat.read(path, as_version=4), time.time()
        resources = {"metadata": {"path": str(FOLDER)}}
        PatientClient(notebook, kernel_name="deno", timeout=120, record_timing=False, resources=resources).execute()
        print(f"{path.name}: ran in {time.time() - began:.0f} s")
        if "--store" in sys.argv:
            # The picture is enough for a stored notebook, and a tenth of the size.
            for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
                output.get("data", {}).pop("application/vnd.vegalite.v5+json", None)
            notebook.metadata = nbformat.from_dict(METADATA)
            nbformat.write(notebook, path)
