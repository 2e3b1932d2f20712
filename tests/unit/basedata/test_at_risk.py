from collections import defaultdict

from shanhong.domain.basedata.at_risk import Exposure, contacts, located
from shanhong.domain.basedata.standard import TABLES

COUNTY, TOWN, VILLAGE, HAMLET, NEXT_VILLAGE = (
    code.ljust(15, "0") for code in ("430923", "430923101", "430923101201", "430923101201001", "430923101202")
)


def tables(**given):
    rows = defaultdict(list)
    for name, lines in given.items():
        columns = [column.id for column in TABLES[name].columns]
        rows[name] = [dict.fromkeys(columns) | dict(zip(columns, line, strict=False)) for line in lines]
    return rows.__getitem__


def test_an_area_without_figures_is_unknown_and_not_zero():
    areas = tables(DA_Info_B=[("1", VILLAGE, 40), ("2", VILLAGE)])("DA_Info_B")
    assert Exposure.of(areas) == Exposure(2, 40, None, None, uncounted=1)
    assert Exposure.of(areas) + Exposure() + Exposure(1, 2, 3, None) == Exposure(3, 42, 3, None, 1)


def test_a_hamlets_warning_takes_its_villages_areas_and_a_townships_takes_all_inside():
    rows = [{"ADCD": code} for code in (TOWN, VILLAGE, HAMLET, NEXT_VILLAGE)]
    assert located(rows, [HAMLET]) == located(rows, [VILLAGE]) == rows[1:3]
    assert located(rows, [TOWN]) == rows


def test_contacts_come_nearest_first_and_an_assigned_cadre_counts_as_near():
    rows = tables(
        Dept_B=[
            ("01", "县防办", COUNTY),
            ("02", "镇政府", TOWN),
            ("03", "村委会", VILLAGE),
            ("04", "邻村", NEXT_VILLAGE),
        ],
        Person_B=[
            *(("1", "1", "县长"), ("2", "2", "镇长"), ("3", "3", "村主任")),
            *(("4", "4", "邻村主任"), ("1", "5", "包村干部"), ("4", "6", "上游预警员")),
        ],
        Group_B=[("7", "包村组", VILLAGE), ("8", "上游组", NEXT_VILLAGE)],
        Person_Group_B=[("005", "007"), ("6", "8")],
        Warn_Dept_B=[(VILLAGE, 31, 10, 20, "8")],
    )
    found = contacts(rows, [VILLAGE])
    assert [contact.name for contact in found] == ["村主任", "包村干部", "上游预警员", "镇长", "县长"]
    assert (found[1].unit, found[1].groups) == ("县防办", ("包村组",))
