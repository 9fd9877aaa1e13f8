import xml.etree.ElementTree as ET
from importlib.resources import files

from bridge.opcua.nodeset import MODELS_FILE, models_nodeset, site_nodesets
from tests.support.opcua import Plant


def by_id(document):
    nodes = ET.fromstring(document).findall("*[@NodeId]")
    assert len({node.get("NodeId") for node in nodes}) == len(nodes)
    return {node.get("NodeId"): node for node in nodes}


def test_the_shipped_nodeset_is_up_to_date():
    shipped = files("bridge.nodesets").joinpath(MODELS_FILE).read_bytes().replace(b"\r\n", b"\n")
    up_to_date = shipped == models_nodeset()
    assert up_to_date, "a model has changed: run python -m bridge.opcua.nodeset"


def test_a_sites_files_add_its_models_and_instances_and_change_no_built_in_type(tmp_path):
    documents = site_nodesets(Plant(tmp_path).core.devices.values(), "plant")
    assert list(documents) == [MODELS_FILE, "plant.NodeSet2.xml"]
    types, instances = map(by_id, documents.values())
    for key, node in by_id(models_nodeset()).items():
        assert ET.tostring(types[key]).strip() == ET.tostring(node).strip()
    assert types["ns=2;s=test-unit"].get("BrowseName") == "2:TestUnitType"
    assert instances["ns=3;s=unit/Model"].findtext(".//{*}Text") == "Unit <1>"
    assert "ns=3;s=unit.Heating" in instances and "ns=3;s=other.Heating" not in instances
    ours = {each.text for node in instances.values() for each in node.find("{*}References") if ";s=" in each.text}
    assert ours <= types.keys() | instances.keys()
