"""The server's token, and what survives a lost message or kernel."""

import json
import os
import signal
import time
from urllib.error import HTTPError

import pytest
from playwright.sync_api import expect

LOSE_THE_NEXT_UPDATE = """() => {
  const send = WebSocket.prototype.send;
  const text = (data) => (typeof data === "string" ? data : new TextDecoder().decode(data));
  WebSocket.prototype.send = function (request) {
    if (text(request).includes("take_out")) {
      WebSocket.prototype.send = send;
      const receive = this.onmessage;
      this.onmessage = (event) => {
        if (text(event.data).includes('"loads"')) this.onmessage = window.lostAnUpdate = receive;
        else receive(event);
      };
    }
    send.call(this, request);
  };
}"""


def test_the_server_wants_its_token(lab):
    with pytest.raises(HTTPError, match="403"):
        lab.request("api/contents", signed=False)


def test_the_board_catches_up_after_a_lost_message(panel):
    panel.row("C").click()
    panel.page.evaluate(LOSE_THE_NEXT_UPDATE)
    panel.press("Take out")
    expect(panel.bar("L3")).to_have_count(0)
    assert panel.page.evaluate("Boolean(window.lostAnUpdate)")


def test_the_work_survives_run_all_cells_and_a_killed_kernel(panel, saved, lab):
    panel.drag(panel.row("A"), panel.bar("L3"))
    panel.press("Notebook")
    cell = panel.page.locator(".jp-CodeCell").first
    cell.locator(".cm-content").fill('import os; print("pid", os.getpid()); plant_path = ""')
    panel.run_all()
    kernel = int(cell.locator(".jp-OutputArea-output").text_content().split()[1])
    expect(panel.row("A")).to_contain_text("L3")
    panel.fill("What ran", {})
    panel.dialog.get_by_label("Did not run").check()
    while not saved().actuals:
        time.sleep(0.1)

    os.kill(kernel, getattr(signal, "SIGKILL", signal.SIGTERM))
    panel.page.locator(".jp-Dialog .jp-mod-accept").click()  # JupyterLab says that the kernel died
    expect(panel.page.locator(".ac-stopped")).to_be_visible()
    panel.run_all()

    expect(panel.row("A")).to_contain_text("L3")
    panel.press("What ran")
    expect(panel.dialog.get_by_label("Did not run")).to_be_checked()
    panel.press("Cancel")
    panel.press("What ran")
    expect(panel.dialog.get_by_label("Ran as planned")).to_be_checked()
    panel.press("Cancel")
    panel.press("Undo")
    expect(panel.row("A")).to_contain_text("L1")


def test_the_board_does_not_look_alive_once_the_kernel_is_shut_down(panel, lab):
    (kernel,) = json.loads(lab.request("api/kernels"))
    lab.request(f"api/kernels/{kernel['id']}", "DELETE")
    expect(panel.page.locator(".ac-silent, .ac-stopped")).to_be_visible()
