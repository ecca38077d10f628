from jupyter_client.manager import run_kernel

CELL = """
import stanch
result = stanch.stress_test(stanch.examples.business_group(), stanch.GaussianShocks(), budgets=50, progress=True)
"""


def test_progress_shows_in_jupyter_without_a_warning():
    messages = []
    with run_kernel(kernel_name="python3") as kernel:
        reply = kernel.execute_interactive(CELL, output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok"
    assert [message["content"] for message in messages if message["msg_type"] == "stream"] == []
    pages = [message["content"]["data"]["text/html"] for message in messages if "data" in message["content"]]
    assert any("<progress value=" in page for page in pages)
    assert pages[-1] == ""
