import pytest


@pytest.fixture(autouse=True)
def _no_search_for_components(monkeypatch):
    """We use none, and each new AppTest would read every installed package's metadata for them."""
    scan = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    monkeypatch.setattr(scan, lambda: [])
