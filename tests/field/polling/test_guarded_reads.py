"""Planning the reads of values that have a guard."""

from hypothesis import given
from hypothesis import strategies as st

from bridge.field import PollItem, ReadLimits
from bridge.field.polling.planner import ReadCost, plan
from tests.field.rig import holding

TARIFF = ReadCost(request=0.02, byte=0.0005, longest=250)


def planned(wants, **limits):
    return [(read.source, read.guard) for read in plan(wants, ReadLimits(**limits), TARIFF)]


def test_a_long_block_is_split_between_groups_and_never_between_a_value_and_its_factor():
    # Groups of three 32-bit values and their factor, as in SunSpec.
    wants = [
        PollItem(holding(7 * group + 2 * n, 2), guard=holding(7 * group + 6)) for group in range(30) for n in range(3)
    ]
    assert planned(wants, max_gap=0) == [(holding(0, 119), None), (holding(119, 91), None)]


def test_values_that_share_a_distant_scale_share_its_two_reads():
    wants = [PollItem(holding(n), guard=holding(500)) for n in range(40)]
    assert planned(wants) == [(holding(0, 40), holding(500))]


def test_values_with_a_row_of_distant_scales_are_read_together():
    wants = [PollItem(holding(n), guard=holding(500 + n)) for n in range(40)]
    assert planned(wants) == [(holding(0, 40), holding(500, 40))]


def test_a_value_without_a_guard_does_not_depend_on_its_neighbours():
    assert set(planned([PollItem(holding(0), guard=holding(500)), PollItem(holding(1))])) == {
        (holding(0), holding(500)),
        (holding(1), None),
    }


addresses = st.integers(0, 300)


@given(st.lists(st.tuples(addresses, st.none() | addresses), max_size=30), st.integers(2, 125), st.sets(addresses))
def test_every_value_comes_with_its_guard_and_in_one_request_where_they_fit(pairs, most, cuts):
    wants = [PollItem(holding(at, 2), guard=None if guard is None else holding(guard)) for at, guard in pairs]
    reads = plan(wants, ReadLimits(max_registers=most), TARIFF, [holding(at, 0) for at in cuts])
    assert sorted(map(repr, set(wants))) == sorted(repr(item) for read in reads for item in read.wants)
    for read in reads:
        assert read.source.count <= most and (read.guard is None or read.guard.count <= most)
        for item in read.wants:
            assert read.source.covers(item.source)
            places = (read.source, *read.guards)
            assert any(place.covers(item.guard) for place in places) if item.guard else read.guard is None
            others = [other for other in wants if other.source == item.source and other.guard not in (None, item.guard)]
            assert not item.guard or set(others) <= set(read.wants)
            if read.guard and not cuts and not others:
                assert item.source.through(item.guard).count > most
