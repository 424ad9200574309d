"""Steps on the board that several tests take."""

from playwright.sync_api import expect

from autoclave_core.messages import Message


def load_of(plan, order):
    return plan.load_by_name[plan.placement_of[order, 20].load]


def refused(panel, saved, source, target):
    """The drop says why, and everything is back in its place."""
    before, home = saved().plan, panel.point(source)
    panel.drag(source, target)
    reason = panel.alert.inner_text()
    panel.press("Close")
    expect(panel.alert).to_be_empty()
    assert (saved().plan, panel.point(source)) == (before, home)
    return reason


def upload(panel, button, *paths):
    panel.press(button)
    expect(panel.dialog).to_be_visible()
    with panel.page.expect_file_chooser() as chooser:
        panel.press("Upload…")
    chooser.value.set_files(paths)
    return panel.dialog.locator(".ac-mapping")


def column_list(mapping, header):
    return mapping.get_by_label(Message("panel.map_for_column", name=header), exact=True)
