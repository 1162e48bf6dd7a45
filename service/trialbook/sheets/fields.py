"""What a column can hold, and the headings that say so."""

from typing import Literal, NamedTuple

from trialbook.core.streams import Draft
from trialbook.language import Language, Words
from trialbook.sheets.cells.units import UNITS, Measure
from trialbook.trial.model.events import RECORD_MODELS

Kind = Measure | Literal["id", "text", "word", "moment", "count"]


class Field(NamedTuple):
    kind: Kind
    heading: Words
    """As templates and exports write it."""
    synonyms: str = ""
    loose: str = ""
    """Headings that mean this field unless another column names it more exactly."""

    @property
    def is_quantity(self) -> bool:
        return self.kind in UNITS


FIELDS = {
    "machine": Field(
        "id",
        Words(en="Machine", zh="样机编号"),
        "样机号,样机,机器编号,机具编号,设备编号,机号,车号,车辆编号,试验样机编号,样品编号,"
        "machine id,machine no,"
        "machine number,unit id,unit no,vehicle id,equipment id,asset id",
        "机器,机具,设备,出厂编号,整机编号,vehicle,equipment,asset,harvester,tractor,serial number,machine name",
    ),
    "date": Field(
        "moment",
        Words(en="Date", zh="日期"),
        "作业日期,故障日期,发生日期,故障发生日期,工作日期,抄表日期,日期时间,年月日,occurred at,occurred on,"
        "datetime,timestamp,fault date,failure date,shift date,work date",
        "试验日期,记录日期,day",
    ),
    "time": Field(
        "moment",
        Words(en="Time", zh="时刻"),
        "发生时间,故障发生时间,发生时刻,time of day",
        "时间,故障时间,fault time",
    ),
    "role": Field("word", Words(en="Role", zh="样机用途"), "样机类别,角色", "用途"),
    "model": Field(
        "text", Words(en="Model", zh="型号"), "样机型号,产品型号,规格型号,型号规格,机型,machine model"
    ),
    "ex_works_cost": Field(
        "money",
        Words(en="Ex-works cost", zh="出厂成本"),
        "出厂价,出厂价格,整机成本,整机价格,样机成本,样机价格,出厂费用,工厂成本,ex works price,"
        "machine cost,machine price",
    ),
    "working_width_m": Field(
        "length", Words(en="Working width", zh="工作幅宽"), "作业幅宽,幅宽,割幅,耕幅,width"
    ),
    "meter_start": Field(
        "duration",
        Words(en="Meter start", zh="计时表初始读数"),
        "小时表初始读数,初始读数,起始读数,开始读数,班前读数,小时表起始读数,起始小时数,start reading,"
        "initial reading,start meter,start hours,engine hours start,start engine hours,hour meter start,"
        "meter reading start,计时表读数开始,计时表读数起,计时表读数班前,小时表读数开始,小时表读数起,小时表读数班前",
    ),
    "hours": Field(
        "duration",
        Words(en="Engine hours", zh="发动机工作时间"),
        "发动机时间,发动机运转时间,发动机运行时间,发动机工作小时,发动机小时数,engine time,operating hours,"
        "operating time",
        "工作时间,运行时间,运转时间,工作时长,运行时长,工作小时,运行小时,小时数,小时,"
        "run hours,running hours,run time",
    ),
    "work_hours": Field(
        "duration",
        Words(en="Work hours", zh="纯工作时间"),
        "纯作业时间,净工作时间,纯工作小时,pure work hours,pure work time,net work hours,productive hours",
        "作业时间,作业时长,working hours,work time,working time,field hours",
    ),
    "shift_hours": Field(
        "duration", Words(en="Shift hours", zh="班次时间"), "班次时长,总延续时间,shift time,shift length"
    ),
    "area_hm2": Field(
        "area", Words(en="Area", zh="作业面积"), "面积,收获面积,收割面积,耕作面积,area worked,worked area"
    ),
    "mass_t": Field(
        "mass", Words(en="Mass", zh="收获量"), "收割量,收获质量,mass harvested,tonnage", "产量,重量,weight"
    ),
    "output": Field("area", Words(en="Output", zh="作业量"), "工作量,班次作业量,work done"),
    "fuel_kg": Field(
        "fuel", Words(en="Fuel", zh="耗油量"), "油耗,燃油消耗量,燃油消耗,燃油,fuel used,fuel consumption"
    ),
    "note": Field("text", Words(en="Note", zh="备注"), "notes,remark,remarks,comment,comments", "说明"),
    "reading": Field(
        "duration",
        Words(en="Meter reading", zh="计时表读数"),
        "计时器读数,小时表读数,仪表读数,结束读数,终止读数,班后读数,故障时小时表读数,hour meter,"
        "hour meter reading,end reading,meter end,meter finish,end hours,finish hours,engine hours end,"
        "engine hours finish,end engine hours,hour meter end,hour meter finish,meter reading end,"
        "计时表读数结束,计时表读数止,计时表读数班后,小时表读数结束,小时表读数止,小时表读数班后",
        "读数,小时表,计时表,meter,meter hours",
    ),
    "old_reading": Field("duration", Words(en="Old meter reading", zh="旧表读数")),
    "new_reading": Field("duration", Words(en="New meter reading", zh="新表读数")),
    "at_hours": Field(
        "duration",
        Words(en="At hours", zh="累计工作时间"),
        "累计时间,累计工作小时,累计运行时间,累计发动机工作时间,发动机累计工作时间,"
        "故障时累计工作时间,故障前工作时间,"
        "cumulative hours,accumulated hours,hours at failure,hours at fault",
        "累计小时,total hours,age",
    ),
    "at_area_hm2": Field(
        "area", Words(en="At area", zh="累计作业面积"), "累计面积,cumulative area", "累计作业量"
    ),
    "component": Field(
        "text",
        Words(en="Component", zh="故障部位"),
        "故障部件,故障零部件,故障件,failed part,failed component,fault location",
        "部位,部件,零部件,零部件名称,零件名称,损坏件名称,总成,系统,part,subsystem,system,assembly",
    ),
    "description": Field(
        "text",
        Words(en="Description", zh="故障现象"),
        "故障描述,故障内容,故障情况,故障现象描述,故障现象及原因,fault description,"
        "failure description,symptom,symptoms",
        "现象,描述,故障,故障名称,故障模式,fault,failure,problem,failure mode,details",
    ),
    "severity": Field(
        "word",
        Words(en="Severity", zh="故障类别"),
        "故障等级,故障级别,故障分类,严重程度,严重度,fault class,failure class,fault category,fault severity",
        "故障类型,类别,等级,级别,class,category,fault type",
    ),
    "related": Field(
        "word",
        Words(en="Related", zh="关联"),
        "是否关联,关联性,关联故障,是否关联故障,是否为关联故障,关联/非关联,is related,related fault,relevant",
        "故障性质",
    ),
    "unrelated": Field(
        "word", Words(en="Unrelated", zh="非关联"), "非关联故障,是否非关联,是否非关联故障,not related"
    ),
    "unrelated_reason": Field(
        "word",
        Words(en="Unrelated reason", zh="非关联原因"),
        "非关联故障原因,非关联理由,reason unrelated,why unrelated",
    ),
    "repair_hours": Field(
        "duration",
        Words(en="Repair hours", zh="故障排除时间"),
        "修复时间,排除时间,维修时间,修理时间,排除故障时间,故障修复时间,故障排除和修复时间,"
        "故障排除及修复时间,排故时间,"
        "维修时长,修复时长,repair time,repair duration,time to repair",
        "维修工时,修理工时,repair",
    ),
    "started_at": Field(
        "moment",
        Words(en="Repair start", zh="修复开始时间"),
        "维修开始时间,排除开始时间,维修开始,修复开始,repair started,repair start time,"
        "故障排除时间起,故障排除时间开始,修复时间起,修复时间开始",
        "开始时间,start,start time,started",
    ),
    "ended_at": Field(
        "moment",
        Words(en="Repair end", zh="修复结束时间"),
        "维修结束时间,排除结束时间,维修结束,修复结束,修复完成时间,维修完成时间,repair ended,repair end time,"
        "故障排除时间止,故障排除时间结束,修复时间止,修复时间结束",
        "结束时间,end,end time,ended",
    ),
    "parts_cost": Field(
        "money",
        Words(en="Parts cost", zh="损坏件费用"),
        "损坏件价格,损坏件成本,损坏零件费用,配件费用,配件费,零件费用,零件费,零部件费用,备件费用,"
        "换件费用,part cost,"
        "cost of parts,damaged parts cost,spare parts cost",
        "费用,金额,材料费,cost",
    ),
    "action": Field(
        "text", Words(en="Action", zh="排除方法"), "处理措施,排除措施,维修措施,处理方法,action taken,remedy"
    ),
    "finished": Field("word", Words(en="Repair finished", zh="是否修复完毕"), "修复完毕,是否修完"),
    "maintenance_hours": Field("duration", Words(en="Planned maintenance hours", zh="计划保养时间")),
    "count": Field("count", Words(en="Faults in the row", zh="本行故障数")),
    "event": Field("word", Words(en="Kind of row", zh="本行类别")),
    "caused_by": Field("id", Words(en="Caused by", zh="起因故障ID")),
    "fault": Field("id", Words(en="Repaired fault ID", zh="所修故障ID")),
    "reason": Field("text", Words(en="Withdrawal reason", zh="退出原因")),
    "type": Field("word", Words(en="Record type", zh="记录类型"), "event type"),
    # Not "id" or 序号: a sheet's own numbering starts again in the next sheet, and changes when it is sorted.
    "id": Field("id", Words(en="Record ID", zh="记录ID"), "event id"),
}
NOT_BY_OWN_NAME = frozenset(
    {"id", "type", "reason", "fault", "finished", "maintenance_hours", "count", "event"}
)
"""Fields whose bare names mean other things as headings."""

KEYS = ("machine", "date")
SHIFT_FIELDS = ("hours", "work_hours", "shift_hours", "area_hm2", "mass_t", "fuel_kg")
FAULT_FIELDS = ("severity", "component", "description", "repair_hours", "parts_cost")
"""A value in one of these makes a row a fault."""

_RENAMED = {
    ("fault_reported", "reading"): "meter_reading",
    ("repair_logged", "repair_hours"): "hours",
    ("maintenance_logged", "maintenance_hours"): "hours",
}
_FAULT_ORDER = (
    *("machine", "at_hours", "reading", "at_area_hm2", "component", "description", "severity"),
    *("related", "unrelated_reason", "repair_hours", "parts_cost", "caused_by"),
)


def _columns(record_type: str) -> tuple[str, ...]:
    """A column for each field of the event's model, in the model's order. A fault's have their own order."""
    renamed = {key: column for (owner, column), key in _RENAMED.items() if owner == record_type}
    common = {"type", *Draft.model_fields}
    own = [renamed.get(key, key) for key in RECORD_MODELS[record_type].model_fields if key not in common]
    first = _FAULT_ORDER if record_type == "fault_reported" else ()
    return tuple(dict.fromkeys([*first, *own]))


RECORD_FIELDS = {record_type: _columns(record_type) for record_type in RECORD_MODELS}
MACHINE_FIELDS = tuple(name for name in RECORD_FIELDS["machine_enrolled"] if name not in KEYS)


def event_key(record_type: str, field: str) -> str:
    """The name that a column's field has in an event of this type."""
    return "occurred_at" if field == "date" else _RENAMED.get((record_type, field), field)


def headings_by_key(record_type: str, language: Language) -> dict[str, str]:
    return {event_key(record_type, name): field.heading.say(language) for name, field in FIELDS.items()}


SheetName = Literal["figures", "machines", "shifts", "faults", "repairs", "corrections"]
RECORD_SHEETS = {
    "machines": (Words(en="Machines", zh="样机"), ("machine_enrolled", "machine_withdrawn")),
    "shifts": (Words(en="Shifts", zh="班次记录"), ("hours_logged", "meter_read", "meter_replaced")),
    "faults": (Words(en="Faults", zh="故障记录"), ("fault_reported",)),
    "repairs": (Words(en="Repairs", zh="修复记录"), ("repair_logged", "maintenance_logged")),
}
"""The sheets that we write: the name of each, and the types of record on it."""
REPORT_SHEETS = {
    "figures": Words(en="Figures", zh="指标"),
    "corrections": Words(en="Corrections", zh="更正记录"),
}
"""The sheets of an export that are for reading only."""
