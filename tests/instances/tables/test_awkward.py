# ruff: noqa: E501
"""One plant in files with several habits at once, in several languages. Each must give the same minutes per piece."""

import pytest
from ucell.instances import read

PLANT = {
    "Shaft": (1200, [("Saw", 0.5), ("Lathe", 3), ("Mill", 1.5)]),
    "Flange": (400, [("Saw", 0.75), ("Band drill", 6)]),
}
DEMANDS = "product,demand\nShaft,1200\nFlange,400"

FILES = {
    "SAP in German, with a unit for each standard value": """\
Material;Materialkurztext;Bedarf;Folge;Vrg;ArbPlatz;Kurztext Vorgang;Basismenge;ME;Rüsten;Einh.;Maschine;Einh.;Losgröße
Shaft;Welle;1.200,000;0;0020;Lathe;Drehen;100,000;ST;1,000;STD;100,000;MIN;30
Shaft;Welle;1.200,000;0;0010;Saw;Sägen;1,000;ST;0,000;;30,000;SEK;30
Shaft;Welle;1.200,000;0;0030;Mill;Fräsen;10,000;ST;15,000;MIN;10,000;MIN;30
Flange;Flansch;400,000;0;0010;Saw;Sägen;100,000;ST;0,000;MIN;1,250;H;20
Flange;Flansch;400,000;0;0020;Band drill;Bohren;1,000;ST;20,000;MIN;5,000;MIN;20""",
    "SAP's field names, with each unit before its value": {
        "Arbeitsplan": """\
MATNR\tPLNFL\tVORNR\tARBPL\tBMSCH\tMEINH\tVGE01\tVGW01\tVGE02\tVGW02
Shaft\t000000\t0010\tSaw\t10\tST\tH\t0\tMIN\t5
Shaft\t000000\t0020\tLathe\t1\tST\tMIN\t0\tH\t0.05
Shaft\t000000\t0030\tMill\t1\tST\tH\t0.5\tS\t30
Flange\t000000\t0010\tSaw\t4\tST\tH\t0\tMIN\t3
Flange\t000000\t0020\tBand drill\t1\tST\tH\t0\tHUR\t0.1""",
        "Bedarf": "Materialnummer;Jahresbedarf;Losgroesse\nShaft;1200;30\nFlange;400;10",
    },
    "a printed list of two pages, with totals": """\
24.05.2026        Dynamic List Display         1
------------------------------------------------
|  |Material|Ann. qty|Demand|OpAc|Work ctr  |Machine time|Un |
|----------------------------------------------|
|  |Shaft   |        |1200  |0010|Saw       |          30|S  |
|  |        |        |      |0020|Lathe     |           3|MIN|
|  |        |        |      |0030|Mill      |       0,025|H  |
|* |Shaft   |        |      |    |          |      33,025|   |
------------------------------------------------
\f24.05.2026        Dynamic List Display         2
------------------------------------------------
|  |Material|Ann. qty|Demand|OpAc|Work ctr  |Machine time|Un |
|  |Flange  |        |400   |0010|Saw       |          45|S  |
|  |        |        |      |0020|Band drill|           6|MIN|
------------------------------------------------""",
    "a list with spaces between its columns": """\
ROUTING REPORT                                   Page 1

Part No.   Annual qty  Op   Work center     Run hrs/100
========   ==========  ===  ============    ===========
Shaft            1200   10  Saw                  5/6
                        20  Lathe                  5.00
                        30  Mill                   2.50
Flange            400   10  Saw                    1.25
                        20  Band drill            10.00

End of report""",
    "a table in Markdown": """\
| Part | Demand | Machine | Cycle time (m:ss) |
|:-----|-------:|---------|------------------:|
| Shaft | 1200 pcs | Saw | 0:30 |
| Shaft | 1200 pcs | Lathe | 3:00 |
| Shaft | 1200 pcs | Mill | 1:30 |
| Flange | 400 pcs | Saw | 0:45 |
| Flange | 400 pcs | Band drill | 6:00 |""",
    "ERPNext, with items and a bill for ten": {
        "BOM": """\
ID,Item,Item Name,Quantity,UOM,Item Code (Items),Qty (Items),UOM (Items),Sequence ID (Operations),Operation (Operations),\
Workstation Type (Operations),Workstation (Operations),Operation Time (Operations),Hour Rate (Operations),Batch Size (Operations)
BOM-1,Shaft,Drive shaft,10,Nos,Bar,2,Meter,0,Cut,Saw,,5,40,1
,,,,,Oil,0.1,Litre,0,Cut,Lathe,Lathe 2,30,40,1
,,,,,Rag,1,Nos,0,Cut,,Mill,15,40,1
,,,,,Box,1,Nos,,,,,,,
BOM-2,Kit,Kit,1,Nos,Box,1,Nos,,,,,,,
BOM-3,Flange,Flange,1,Nos,Plate,1,Kg,1,Cut,Saw,,0.75,40,1
,,,,,,,,1,Drill,Band drill,,6,40,1""",
        "products": DEMANDS,
    },
    "Odoo in Spanish": {
        "mrp.bom": """\
Producto,Cantidad,Unidad de medida,Líneas de LdM/Componente,Líneas de LdM/Cantidad,Operaciones/Operación,\
Operaciones/Centro de trabajo/Nombre,Operaciones/Duración manual
Shaft,1.0,Unidades,Barra,2.0,Corte,Saw,0.5
,,,,,Torneado,Lathe,3.0
,,,,,Fresado,Mill,1.5
Flange,1.0,Unidades,Chapa,1.0,Corte,Saw,0.75
,,,,,Taladrado,Band drill,6.0""",
        "plan": "Producto,Demanda anual\nShaft,1200\nFlange,400",
    },
    "Odoo's own field names": {
        "operations": """\
id,product_tmpl_id,product_qty,operation_ids/name,operation_ids/workcenter_id,operation_ids/time_cycle_manual
b1,Shaft,1,Cut,Saw,00:30
,,,Turn,Lathe,03:00
,,,Mill,Mill,01:30
b2,Flange,1,Cut,Saw,00:45
,,,Drill,Band drill,06:00""",
        "products": DEMANDS,
    },
    "Numbers' folder": {
        "Sheet 1-Routings": "Routings\nPart,Machine,Time\nShaft,Saw,30s\nShaft,Lathe,3m\nShaft,Mill,1m 30s\n"
        "Flange,Saw,45s\nFlange,Band drill,0h 6m",
        "Sheet 1-Table 2": "Table 2\n" + DEMANDS,
    },
    "a row for each part, in German, with set-ups": """\
Teile-Nr.;Stückzahl pro Jahr;Losgröße;1. Maschine;1. Rüstzeit (min);1. Stückzeit (Sek.);2. Maschine;2. Rüstzeit (min);\
2. Stückzeit (Sek.);3. Maschine;3. Rüstzeit (min);3. Stückzeit (Sek.)
Shaft;1200;60;Saw;15;15;Lathe;60;120;Mill;0;90
Flange;400;20;Saw;5;30;Band drill;20;300;-;-;-""",
    "a row for each part, under two rows of header": """\
,,Op 10,,Op 20,,Op 30,
Part,Volume,Machine,Time (s),Machine,Time (min),Machine,Time (h)
Shaft,1200,Saw,30,Lathe,3,Mill,0.025
Flange,400,Saw,45,Band drill,6,,""",
    "a row for each part, with its machines first": """\
Pieza,Demanda,Op 1,Op 2,Op 3,T1,T2,T3,Unidad
Shaft,1200,Saw,Lathe,Mill,30,180,90,seg
Flange,400,Saw,Band drill,,"0,75",6,,min""",
    "a grid under a title, with totals": """\
Bearbeitungszeiten in Sekunden
Artikel;Bezeichnung;Jahresmenge;Gewicht;Saw;Lathe;Mill;Band drill;Summe
Shaft;Welle;1200;2,5;30;180;90;-;300
Flange;Flansch;400;1,5;45;0;;360;405
Summe;;1600;4;75;180;90;360;705""",
    "a grid with a unit for each machine": {
        "times": "Part \\ Machine,Saw (s),Lathe (min),Mill [h],Band drill (pcs/h)\nShaft,30,3,0.025,\nFlange,45,,,10",
        "products": DEMANDS,
    },
    "a grid with machines down the side": "Machine,Shaft,Flange\nDemand,1200,400\nSaw,0.5,0.75\nLathe,3,\nMill,1.5,\nBand drill,,6",
    "routes with dashes and decimal commas": """\
Producto;Cantidad anual;Ruta;Tiempos (min/pieza)
Shaft;1.200;Saw - Lathe - Mill;0,5 - 3 - 1,5
Flange;400;Saw - Band drill;0,75 - 6""",
    "routes with their times inside": """\
Part,Demand,Routing
Shaft,1200,Saw (30 s) → Lathe (3 min) → Mill (0:01:30)
Flange,400,Saw (45 s) → Band drill (0.1 h)""",
    "routes under the usual headers": 'product,demand,machine,time\nShaft,1200,"Saw,Lathe,Mill","0.5,3,1.5"\n'
    'Flange,400,"Saw,Band drill","0.75,6"',
    "a block for each part": """\
Part no:,Shaft,Annual demand:,1200
Op,Work centre,Std min,
10,Saw,0.5,
20,Lathe,3,
30,Mill,1.5,
Part no:,Flange,Annual demand:,400
Op,Work centre,Std min,
10,Saw,0.75,
20,Band drill,6,""",
    "rates in Spanish": """\
Nº de pieza;Cantidad;Fase;Puesto de trabajo;Piezas/hora
Shaft;1200;1;Saw;120\nShaft;1200;2;Lathe;20\nShaft;1200;3;Mill;40\nFlange;400;1;Saw;80\nFlange;400;2;Band drill;10""",
    "another basis in each row": """\
Item,EAU,Qty per,Seq,Resource,Standard,Basis,Run,Batch qty
Shaft,1200,2,10,Saw,y,pcs/hr,120,
Shaft,1200,2,20,Lathe,y,hrs/1000,50,
Shaft,1200,2,30,Mill,y,min/batch,30,20
Flange,400,1,10,Saw,y,sec/pc,45,
Flange,400,1,20,Band drill,y,TMU,10000,""",
    "per 100 in German, with the unit last": """\
Sachnummer;Menge;AG;Maschinengruppe;Zeit je 100 Stück in Std.
Shaft;1200;10;Saw;5/6\n;;20;Lathe;5\n;;30;Mill;2,5\nFlange;400;10;Saw;1,25\n;;20;Band drill;10""",
    "a header of two rows, and a third of units": """\
Part,Annual,Work,Setup,Run,Lot
number,demand,center,time,time,size
,pcs,,h,s/pc,pcs
Shaft,1200,Saw,0.5,12,100\n,,Lathe,1,144,\n,,Mill,-,90,\nFlange,400,Saw,0,45,10\n,,Band drill,0.5,180,""",
    "a file that goes on in two more, in other units": {
        "operations": "Part,Demand,Machine,Run time (s)\nShaft,1200,Saw,30\nShaft,1200,Lathe,180",
        "operations_2": "Run time (min),Machine,Part,Demand\n1.5,Mill,Shaft,1200\n0.75,Saw,Flange,400",
        "operations (cont. 3)": "Flange,400,Band drill,360",
    },
    "manual work in French": """\
Produit;Quantité;Phase;Poste de travail;Temps machine (min);Temps opérateur (min)
Shaft;1200;10;Saw;0,5;0,5\nShaft;1200;20;Lathe;;3\nShaft;1200;30;Mill;1,5;1\nFlange;400;10;Saw;0,75;0\n\
Flange;400;20;Band drill;0;6""",
    "a grid with a row of units and an empty corner": "Zeiten\n,Bedarf,Saw,Lathe,Mill,Band drill\n,Stk,s,min,min,h\n"
    "Shaft,1200,30,3,1.5,\nFlange,400,45,,,0.1",
    "routes whose times look like a fraction": "Part,Demand,Route,Times (s)\nShaft,1200,Saw/Lathe/Mill,30/180/90\n"
    "Flange,400,Saw/Band drill,45/360",
    "pages with numbers": "Part,Demand,Station,Hourly output\nShaft,1200,Saw,120\nShaft,1200,Lathe,20\nPage 1 of 2\n"
    "Part,Demand,Station,Hourly output\nShaft,1200,Mill,40\nFlange,400,Saw,80\nFlange,400,Band drill,10\nPage 2 of 2",
    "SAP's three decimals, which only the demands settle": """\
|Material|Jahresmenge|ArbPlatz  |Basismenge|Maschinenzeit|Eh.|
|Shaft   |      1.200|Saw       |    10,000|        5,000|MIN|
|Shaft   |      1.200|Lathe     |    10,000|       30,000|MIN|
|Shaft   |      1.200|Mill      |     1,000|        1,500|MIN|
|Flange  |        400|Saw       |    10,000|        7,500|MIN|
|Flange  |        400|Band drill|     1,000|        6,000|MIN|""",
    "a list that ends in as many words as it has columns": """\
Part No   Reqmt qty  Op   Work Center   Run Time (min)
Shaft          1200  10   Saw                     0.50
Shaft          1200  20   Lathe                   3.00
Shaft          1200  30   Mill                    1.50
Flange          400  10   Saw                     0.75
Flange          400  20   Band drill              6.00
*** End of report ***""",
    "dittos, thousands, and the unit in a note": """\
Teil;Bedarf in Tsd. Stück;Maschine;Zeit
Shaft;1,2;Saw;30\ndto.;dto.;Lathe;180\n〃;〃;Mill;90\nFlange;0,4;Saw;45\nDito;;Band drill;360
Alle Zeiten in Sekunden;;;""",
    "thousands in one file, and pieces in the next": {
        "operations": "Part,Demand ('000),Machine,Time\nShaft,1.2,Saw,0.5\n,,Lathe,3\n,,Mill,1.5",
        "operations 2": "Part,Demand,Machine,Time\nFlange,400,Saw,0.75\n,,Band drill,6",
    },
    "sums that look like operations": """\
Part,Demand,Machine,Time
Shaft,1200,Saw,0.5\nShaft,1200,Lathe,3\nShaft,1200,Mill,1.5\n,,Total Shaft,5
Flange,400,Saw,0.75\nFlange,400,Band drill,6\nFlange,400,Sum,6.75\nGrand total,1600,all,11.75""",
    "short Spanish headers, and a forecast by month": {
        "Rutas": "Artículo;Centro de trabajo;T. preparación (h);T. unitario (seg)\nShaft;Saw;0,5;12\n;Lathe;1;144\n"
        ";Mill;0;90\nFlange;Saw;0;45\n;Band drill;0,5;180",
        "Demanda": "Artículo;Lote;Ene;Feb;Total\nShaft;100;500;700;1200\nFlange;10;400;0;400",
    },
    "a step with its time in each cell": "Part,Demand,Op1,Op2,Op3\nShaft,1200,Saw (0.5),Lathe: 3,Mill (90 s)\n"
    "Flange,400,Saw (0.75),Band drill (6),-",
    "such steps, with units in their headers": "Part,Demand,Machine 1 (s),Machine 2 (min),Machine 3 (h)\n"
    "Shaft,1200,Saw [30],Lathe [3],Mill [0.025]\nFlange,400,Saw [45],Band drill [6],",
    "a grid with routes, and facts about the parts": """\
Part,Demand,Flow,Band drill,Lathe,Mill,Saw,Weight (kg),Blank (mm),Price
Shaft,1200,saw > lathe > mill,,3,1.5,0.5,2.5,300,14
Flange,400,Saw - Band drill,6,,,0.75,1.5,40,9""",
    "a grid with set-ups": """\
Part,Demand,Lot size,Saw setup (h),Saw run (s),Lathe setup (min),Lathe (min),Mill (min),Band drill set-up (min),Band drill run (min)
Shaft,1200,100,0.5,12,60,2.4,1.5,,
Flange,400,10,,45,,,,30,3""",
    "a file for each part, which only its name gives": {
        "Shaft": "Op,Machine,Time (s)\n20,Lathe,180\n10,Saw,30\n30,Mill,90",
        "Flange": "Machine,Time (min)\nSaw,0.75\nBand drill,6",
        "Demand": DEMANDS,
    },
    "three tables side by side": """\
Details,Values
Part,Machine,Time,,Part,Demand,,Machine,Owned
Shaft,Saw,0.5,,Flange,400,,Mill,1
Shaft,Lathe,3,,Shaft,1200,,Saw,1
Shaft,Mill,1.5,,,,,Band drill,1
Flange,Saw,0.75,,,,,Lathe,2
Flange,Band drill,6,,,,,,""",
    "a web page": """\
<html><body><table><tr><th>Material</th><th>Bedarf</th><th>Arbeitsplatz</th><th>Zeit&nbsp;[s]</th></tr>
<tr><td rowspan=3>Shaft</td><td rowspan=3>1200</td><td>Saw</td><td>30</td></tr><tr><td>Lathe<td>180<tr><td>Mill<td>90
<tr><td>Flange<td>400<td>Saw<td>45<tr><td><td><td><b>Band</b> drill<td>360</table>""",
}


def per_piece(plant):
    def time(product, step):
        return float(step.time + (step.setup_time / (step.lot_size or product.lot_size) if step.setup_time else 0))

    return {
        product.id: (
            product.demand,
            [(step.machine, pytest.approx(time(product, step))) for step in product.operations],
        )
        for product in plant.products
    }


@pytest.mark.parametrize("files", FILES.values(), ids=FILES)
def test_the_same_plant(folder, files):
    path = folder(**files) if isinstance(files, dict) else folder(export=files) / "export.csv"
    assert per_piece(read(path, time_unit="minutes", horizon="40 h")) == PLANT
