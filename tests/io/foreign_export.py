"""The small plant as an ERP system exports it, and the choices that map it."""

from tests.io.sample import SMALL

ORDERS = "Auftrag,Sachnr,Termin,Los\nJ1,SPAR,09/05/2031,2\nJ2,SPAR,12/05/2031,1\nJ3,FIN,20/05/2031,4\n"
ROUTES = (
    "part,step,kind,Dauer,program,tools\nSPAR,10,Legen,90,,\nSPAR,20,cure,240,C1,M1|M2\nSPAR,30,demould,30,,\n"
    "FIN,10,Legen,180,,\nFIN,20,cure,240,C1,M3\n"
)
EXPORT = SMALL | {"orders": ORDERS, "routes": ROUTES}
CHOICES = [
    ("column", "order", "orders", 0),
    ("column", "part", "orders", 1),
    ("column", "due", "orders", 2),
    ("column", "quantity", "orders", 3),
    ("column", "hours", "routes", 3),
    ("unit", "min", "routes", 3),
    ("word", "layup", "routes", 2, "Legen"),
]
