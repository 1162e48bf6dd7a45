"""Each field of an event, described once: its label, its kind of value and its column in a spreadsheet.

The event models say which events have a field, and which values it may take.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from trialbook.language import Text, Words, pgettext
from trialbook.trial.model.events import HoursLogged

Measure = Literal["duration", "area", "mass", "fuel", "length", "money"]
Kind = Measure | Literal["id", "record", "text", "paragraph", "word", "boolean", "moment"]

MONEY = "¤"  # stands for the trial's currency
UNITS = {"duration": "h", "area": "hm²", "mass": "t", "fuel": "kg", "length": "m", "money": MONEY}


class EventField(NamedTuple):
    label: Text
    """As pages and reports write it."""
    kind: Kind
    heading: Words | None = None
    """As templates and exports write it. Without one, the field has no column of its own."""
    synonyms: str = ""
    """Other headings that an import reads as this field, with commas between."""
    loose: str = ""
    """Headings that mean this field unless another column names it more exactly."""
    hint: Text | None = None
    """What the blank template says in its column."""
    choices: Mapping[str, Text] | None = None


SEVERITY_LABELS = {
    "fatal": Text("Fatal"),
    "serious": Text("Serious"),
    "general": Text("General"),
    "minor": Text("Minor"),
}
UNRELATED_REASONS = {
    "outside_limits": Text("Used outside its stated conditions"),
    "operator_error": Text("Wrong operation or upkeep"),
    "bad_repair": Text("A bad repair"),
    "external": Text("Another outside cause"),
}

# In the order in which pages show them.
EVENT_FIELDS = {
    "machine": EventField(
        pgettext("its id", "Machine"),
        "id",
        Words(en="Machine", zh="样机编号"),
        "样机号,样机,机器编号,机具编号,设备编号,机号,车号,车辆编号,试验样机编号,样品编号,"
        "machine id,machine no,"
        "machine number,unit id,unit no,vehicle id,equipment id,asset id",
        "机器,机具,设备,出厂编号,整机编号,vehicle,equipment,asset,harvester,tractor,serial number,machine name",
    ),
    "fault": EventField(Text("Fault"), "record", Words(en="Repaired fault ID", zh="所修故障ID")),
    "target": EventField(Text("Record"), "record"),
    "caption": EventField(Text("Caption"), "text"),
    "sha256": EventField(Text("Photo"), "text"),
    "to": EventField(Text("New name"), "text"),
    "question": EventField(Text("Question"), "text"),
    "role": EventField(
        pgettext("of a machine", "Role"),
        "word",
        Words(en="Role", zh="样机用途"),
        "样机类别,角色",
        "用途",
        choices={"test": Text("On test"), "spare": Text("Spare")},
    ),
    "model": EventField(
        Text("Model"),
        "text",
        Words(en="Model", zh="型号"),
        "样机型号,产品型号,规格型号,型号规格,机型,machine model",
    ),
    "ex_works_cost": EventField(
        Text("Ex-works cost"),
        "money",
        Words(en="Ex-works cost", zh="出厂成本"),
        "出厂价,出厂价格,整机成本,整机价格,样机成本,样机价格,出厂费用,工厂成本,ex works price,"
        "machine cost,machine price",
    ),
    "working_width_m": EventField(
        Text("Working width"),
        "length",
        Words(en="Working width", zh="工作幅宽"),
        "作业幅宽,幅宽,割幅,耕幅,width",
    ),
    "meter_start": EventField(
        Text("Hour meter at the start"),
        "duration",
        Words(en="Meter start", zh="计时表初始读数"),
        "小时表初始读数,初始读数,起始读数,开始读数,班前读数,小时表起始读数,起始小时数,start reading,"
        "initial reading,start meter,start hours,engine hours start,start engine hours,hour meter start,"
        "meter reading start,计时表读数开始,计时表读数起,计时表读数班前,小时表读数开始,小时表读数起,小时表读数班前",
        hint=Text("Only for a machine whose hours you take from its hour meter."),
    ),
    "hours": EventField(
        Text("Engine hours"),
        "duration",
        Words(en="Engine hours", zh="发动机工作时间"),
        "发动机时间,发动机运转时间,发动机运行时间,发动机工作小时,发动机小时数,engine time,operating hours,"
        "operating time",
        "工作时间,运行时间,运转时间,工作时长,运行时长,工作小时,运行小时,小时数,小时,"
        "run hours,running hours,run time",
        hint=Text("This shift's engine hours: 7.5 or 7:30."),
    ),
    "work_hours": EventField(
        Text("Work hours"),
        "duration",
        Words(en="Work hours", zh="纯工作时间"),
        "纯作业时间,净工作时间,纯工作小时,pure work hours,pure work time,net work hours,productive hours",
        "作业时间,作业时长,working hours,work time,working time,field hours",
        hint=Text("The part of the engine hours that was pure work."),
    ),
    "shift_hours": EventField(
        Text("Length of the shift"),
        "duration",
        Words(en="Shift hours", zh="班次时间"),
        "班次时长,总延续时间,shift time,shift length",
    ),
    "area_hm2": EventField(
        Text("Area"),
        "area",
        Words(en="Area", zh="作业面积"),
        "面积,收获面积,收割面积,耕作面积,area worked,worked area",
    ),
    "mass_t": EventField(
        Text("Mass"),
        "mass",
        Words(en="Mass", zh="收获量"),
        "收割量,收获质量,mass harvested,tonnage",
        "产量,重量,weight",
    ),
    "fuel_kg": EventField(
        Text("Fuel"),
        "fuel",
        Words(en="Fuel", zh="耗油量"),
        "油耗,燃油消耗量,燃油消耗,燃油,fuel used,fuel consumption",
    ),
    "reading": EventField(
        Text("Hour meter"),
        "duration",
        Words(en="Meter reading", zh="计时表读数"),
        "计时器读数,小时表读数,仪表读数,结束读数,终止读数,班后读数,故障时小时表读数,hour meter,"
        "hour meter reading,end reading,meter end,meter finish,end hours,finish hours,engine hours end,"
        "engine hours finish,end engine hours,hour meter end,hour meter finish,meter reading end,"
        "计时表读数结束,计时表读数止,计时表读数班后,小时表读数结束,小时表读数止,小时表读数班后",
        "读数,小时表,计时表,meter,meter hours",
        hint=Text("For a machine with a meter start, in place of engine hours."),
    ),
    "old_reading": EventField(
        Text("Old meter’s last reading"), "duration", Words(en="Old meter reading", zh="旧表读数")
    ),
    "new_reading": EventField(
        Text("New meter’s first reading"), "duration", Words(en="New meter reading", zh="新表读数")
    ),
    "severity": EventField(
        Text("Severity"),
        "word",
        Words(en="Severity", zh="故障类别"),
        "故障等级,故障级别,故障分类,严重程度,严重度,fault class,failure class,fault category,fault severity",
        "故障类型,类别,等级,级别,class,category,fault type",
        choices=SEVERITY_LABELS,
    ),
    "severity_unsure": EventField(Text("The operator was not sure of the severity"), "boolean"),
    "related": EventField(
        Text("Related"),
        "boolean",
        Words(en="Related", zh="关联"),
        "是否关联,关联性,关联故障,是否关联故障,是否为关联故障,关联/非关联,is related,related fault,relevant",
        "故障性质",
        hint=Text("Blank means yes. No needs a reason."),
    ),
    "unrelated_reason": EventField(
        Text("Unrelated because"),
        "word",
        Words(en="Unrelated reason", zh="非关联原因"),
        "非关联故障原因,非关联理由,reason unrelated,why unrelated",
        choices=UNRELATED_REASONS,
    ),
    "caused_by": EventField(Text("Consequence of"), "record", Words(en="Caused by", zh="起因故障ID")),
    "component": EventField(
        Text("Component"),
        "text",
        Words(en="Component", zh="故障部位"),
        "故障部件,故障零部件,故障件,failed part,failed component,fault location",
        "部位,部件,零部件,零部件名称,零件名称,损坏件名称,总成,系统,part,subsystem,system,assembly",
    ),
    "into": EventField(Text("Merged into"), "text"),
    "components": EventField(Text("Components"), "text"),
    "machines": EventField(Text("Machines"), "text"),
    "faults": EventField(Text("Faults that led to it"), "record"),
    "design_change": EventField(Text("Design change"), "boolean"),
    "at_hours": EventField(
        Text("Machine’s total hours"),
        "duration",
        Words(en="At hours", zh="累计工作时间"),
        "累计时间,累计工作小时,累计运行时间,累计发动机工作时间,发动机累计工作时间,"
        "故障时累计工作时间,故障前工作时间,"
        "cumulative hours,accumulated hours,hours at failure,hours at fault",
        "累计小时,total hours,age",
        hint=Text("The machine's engine hours in this trial so far."),
    ),
    "meter_reading": EventField(Text("Hour meter at the fault"), "duration"),
    "at_area_hm2": EventField(
        Text("Machine’s total area"),
        "area",
        Words(en="At area", zh="累计作业面积"),
        "累计面积,cumulative area",
        "累计作业量",
        hint=Text("Needed where the standard judges by area."),
    ),
    "repair_hours": EventField(
        Text("Repair time"),
        "duration",
        Words(en="Repair hours", zh="故障排除时间"),
        "修复时间,排除时间,维修时间,修理时间,排除故障时间,故障修复时间,故障排除和修复时间,"
        "故障排除及修复时间,排故时间,"
        "维修时长,修复时长,repair time,repair duration,time to repair",
        "维修工时,修理工时,repair",
        hint=Text("Hands-on time, without waiting: 1.5, 1:30 or 90 min. Blank until it is repaired."),
    ),
    "started_at": EventField(
        Text("Started"),
        "moment",
        Words(en="Repair start", zh="修复开始时间"),
        "维修开始时间,排除开始时间,维修开始,修复开始,repair started,repair start time,"
        "故障排除时间起,故障排除时间开始,修复时间起,修复时间开始",
        "开始时间,start,start time,started",
    ),
    "ended_at": EventField(
        Text("Ended"),
        "moment",
        Words(en="Repair end", zh="修复结束时间"),
        "维修结束时间,排除结束时间,维修结束,修复结束,修复完成时间,维修完成时间,repair ended,repair end time,"
        "故障排除时间止,故障排除时间结束,修复时间止,修复时间结束",
        "结束时间,end,end time,ended",
    ),
    "finished": EventField(
        Text("Repair finished"),
        "boolean",
        Words(en="Repair finished", zh="是否修复完毕"),
        "修复完毕,是否修完",
    ),
    "parts_cost": EventField(
        Text("Parts cost"),
        "money",
        Words(en="Parts cost", zh="损坏件费用"),
        "损坏件价格,损坏件成本,损坏零件费用,配件费用,配件费,零件费用,零件费,零部件费用,备件费用,"
        "换件费用,part cost,"
        "cost of parts,damaged parts cost,spare parts cost",
        "费用,金额,材料费,cost",
    ),
    "occurred_at": EventField(
        Text("When"),
        "moment",
        Words(en="Date", zh="日期"),
        "作业日期,故障日期,发生日期,故障发生日期,工作日期,抄表日期,日期时间,年月日,occurred at,occurred on,"
        "datetime,timestamp,fault date,failure date,shift date,work date",
        "试验日期,记录日期,day",
    ),
    "description": EventField(
        Text("What happened"),
        "paragraph",
        Words(en="Description", zh="故障现象"),
        "故障描述,故障内容,故障情况,故障现象描述,故障现象及原因,fault description,"
        "failure description,symptom,symptoms",
        "现象,描述,故障,故障名称,故障模式,fault,failure,problem,failure mode,details",
    ),
    "action": EventField(
        Text("What was done"),
        "paragraph",
        Words(en="Action", zh="排除方法"),
        "处理措施,排除措施,维修措施,处理方法,action taken,remedy",
    ),
    "cause": EventField(Text("Cause"), "paragraph"),
    "answer": EventField(Text("Answer"), "paragraph"),
    "text": EventField(Text("Objection"), "paragraph"),
    "note": EventField(
        Text("Note"),
        "paragraph",
        Words(en="Note", zh="备注"),
        "notes,remark,remarks,comment,comments",
        "说明",
    ),
    "made_by": EventField(Text("Entered by"), "text"),
    "reason": EventField(Text("Reason"), "paragraph", Words(en="Withdrawal reason", zh="退出原因")),
}

SHIFT_AMOUNTS = tuple(
    name for name, field in EVENT_FIELDS.items() if name in HoursLogged.model_fields and field.kind in UNITS
)


def label_in(record_type: str | None, field: str) -> Text:
    """`hours` are engine hours in a shift, repair time in a repair, and the time that maintenance took."""
    if (record_type, field) == ("maintenance_logged", "hours"):
        return Text("Maintenance time")
    return EVENT_FIELDS["repair_hours" if (record_type, field) == ("repair_logged", "hours") else field].label
