"""One table of two operating points, in several forms, and what it holds."""

import math

HEADER = "point,speed [rpm],inlet_pressure [kPa],inlet_temperature [°C],mass_flow [g/s],torque [Nm]"
BODY = "1,2998.9,400.13,62.90,19.564,0.5473\n2,1601.0,1032.5,72.85,,1.3327\n"
CSV = f"{HEADER}\n{BODY}"
GERMAN = CSV.replace(",", ";").replace(".", ",")
ROWS = [HEADER.split(","), [1, 2998.9, 400.13, 62.9, 19.564, 0.5473]]
ROWS += [[2, 1601, 1032.5, 72.85, None, 1.3327]]
KEYS = ("operation.speed", "operation.inlet_pressure", "operation.inlet_temperature")
RPM = math.pi / 30
EXPECTED = [
    (
        "1",
        dict(zip(KEYS, (2998.9 * RPM, 400130, 336.05), strict=True)),
        {"mass_flow": 0.019564, "torque": 0.5473},
    ),
    ("2", dict(zip(KEYS, (1601 * RPM, 1032500, 346), strict=True)), {"torque": 1.3327}),
]


def content(table):
    return [(point.label, point.values, point.measured) for point in table.points]
