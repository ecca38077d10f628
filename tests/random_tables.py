"""A random balanced economy, and the many ways in which an office might lay it out."""

from dataclasses import dataclass, field

import numpy as np

ROLES = (
    "title total imports goods services product_taxes wages surplus production_taxes subsidies value_added output "
    "jobs of_which households exports domestic"
)
LANGUAGES = {
    "en": "Input-output table|Total|Imports|Imports of goods|Imports of services|Taxes less subsidies on products|"
    "Compensation of employees|Gross operating surplus|Other taxes on production|Other subsidies on production|"
    "Gross value added at basic prices|Output at basic prices|Employment (persons)|of which: wages|Households|Exports|"
    "Domestic",
    "es": "Matriz de insumo-producto|Total|Importaciones|Importaciones de bienes|Importaciones de servicios|"
    "Impuestos netos sobre los productos|Remuneración de los asalariados|Excedente bruto de explotación|"
    "Otros impuestos sobre la producción|Otras subvenciones a la producción|Valor añadido bruto|"
    "Producción a precios básicos|Puestos de trabajo|de los cuales: sueldos|Consumo de los hogares|Exportaciones|"
    "Nacional",
    "pt": "Matriz insumo-produto|Total|Importação|Importação de bens|Importação de serviços|Impostos sobre produtos|"
    "Remunerações|Excedente operacional bruto|Outros impostos sobre a produção|Outros subsídios à produção|"
    "Valor adicionado bruto|Valor da produção|Ocupações|dos quais: salários|Consumo das famílias|Exportação|Nacional",
    "fr": "Tableau entrées-sorties|Total|Importations|Importations de biens|Importations de services|"
    "Impôts moins subventions sur les produits|Rémunération des salariés|Excédent brut d'exploitation|"
    "Autres impôts sur la production|Subventions d'exploitation|Valeur ajoutée brute|Production des branches|"
    "Emploi total|dont salaires|Consommation des ménages|Exportations|Domestique",
    "de": "Input-Output-Tabelle|Zusammen|Importe|Importe von Waren|Importe von Dienstleistungen|"
    "Gütersteuern abzüglich Gütersubventionen|Arbeitnehmerentgelt im Inland|Bruttobetriebsüberschuss|"
    "Sonstige Produktionsabgaben|Sonstige Subventionen|Bruttowertschöpfung|Produktionswert|Erwerbstätige|"
    "darunter: Löhne|Konsumausgaben privater Haushalte|Exporte|Inländische Produktion",
    "it": "Tavola input-output|Totale|Importazioni|Importazioni di beni|Importazioni di servizi|"
    "Imposte meno contributi ai prodotti|Redditi da lavoro dipendente|Risultato lordo di gestione|"
    "Altre imposte sulla produzione|Altri contributi alla produzione|Valore aggiunto ai prezzi base|"
    "Produzione ai prezzi base|Occupati|di cui: retribuzioni|Consumi delle famiglie|Esportazioni|Interna",
    "nl": "Input-outputtabel|Totaal|Invoer|Invoer van goederen|Invoer van diensten|Productgebonden belastingen|"
    "Beloning van werknemers|Exploitatieoverschot (bruto)|Niet-productgebonden belastingen|"
    "Niet-productgebonden subsidies|Toegevoegde waarde (bruto)|Productie (basisprijzen)|Banen|waarvan lonen|"
    "Consumptie huishoudens|Uitvoer|Binnenlands",
    "da": "Input-output tabel|I alt|Import|Import af varer|Import af tjenester|Produktskatter, netto|"
    "Aflønning af ansatte|Bruttooverskud af produktionen|Andre produktionsskatter|Andre produktionssubsidier|"
    "Bruttoværditilvækst|Produktion|Beskæftigelse|heraf løn|Husholdningernes forbrug|Eksport|Dansk produktion",
    "zh": "投入产出表|合计|进口|货物进口|服务进口|产品税净额|劳动者报酬|营业盈余|生产税|生产补贴|增加值合计|总投入|"
    "就业人数|其中 工资|居民消费|出口|国产",
    "ja": "産業連関表|内生部門計|輸入|財の輸入|サービスの輸入|輸入品商品税|雇用者所得|営業余剰|間接税|経常補助金|"
    "粗付加価値部門計|国内生産額|従業者数|うち賃金|民間消費支出|輸出|国産",
    "esa": "naio_10|TOTAL|IMP|IMP_EU|IMP_XEU|D21X31|D1|B2A3G|D29|D39|B1G|P1|EMP|D11|P3_S14|P6|DOM",
    # No word of this one is in the vocabulary.
    "tr": "Girdi-çıktı tablosu|Toplam|İthalat|Mal ithalatı|Hizmet ithalatı|Ürün üzerindeki net vergiler|"
    "Çalışanlara yapılan ödemeler|Gayrisafi işletme artığı|Üretim üzerindeki vergiler|Üretim destekleri|"
    "Gayrisafi katma değer|Çıktı|İstihdam|Bunun içinde ücretler|Hanehalkı tüketimi|İhracat|Yurt içi",
}
UNKNOWN_LANGUAGE = "tr"
# Several of these hold words that also name primary inputs and final demand.
INDUSTRIES = [
    "Farming",
    "Forestry",
    "Fishing",
    "Mining",
    "Food production",
    "Textiles",
    "Paper",
    "Chemicals",
    "Metals",
    "Machinery",
    "Vehicles",
    "Furniture",
    "Electricity supply",
    "Water",
    "Construction",
    "Import and export agents",
    "Retail",
    "Land transport",
    "Shipping",
    "Hotels",
    "Publishing",
    "Telecoms",
    "Banking",
    "Insurance",
    "Real estate",
    "Tax advice",
    "Employment agencies",
    "Government",
    "Schools",
    "Health",
    "Arts",
    "Households as employers",
]


@dataclass
class Truth:
    flows: np.ndarray
    imports: np.ndarray
    value_added: np.ndarray
    output: np.ndarray


@dataclass
class Line:
    """A row or column: `weights` say which of the economy's own it adds up."""

    name: str
    weights: dict
    code: str = ""


@dataclass
class Economy:
    """`cells` has the rows of domestic and imported products and of primary inputs, by industries and final demand."""

    size: int
    cells: np.ndarray
    decimals: int
    rows: dict = field(default_factory=dict)

    @classmethod
    def random(cls, rng, size):
        scale = 10.0 ** rng.integers(3, 7) * rng.lognormal(0, 1, size)
        if size > 4 and rng.random() < 0.3:
            scale[rng.integers(size)] = 0
        shares = (
            rng.lognormal(0, 1, (size, size)) * (rng.random((size, size)) < rng.uniform(0.6, 1)) * (scale > 0)[:, None]
        )
        shares += np.eye(size)
        domestic = shares / shares.sum(axis=0) * rng.uniform(0.2, 0.45, size)
        imported = domestic * rng.uniform(0, 0.5, (size, size))
        taxes, production_taxes, subsidies = rng.uniform(0.005, 0.04, (3, size))
        left = 1 - domestic.sum(axis=0) - imported.sum(axis=0) - taxes - production_taxes + subsidies
        wages = left * rng.uniform(0.3, 0.8, size)
        primary = [taxes, wages, left - wages, production_taxes, -subsidies, rng.uniform(0.001, 2, size), wages * 0.8]
        columns = np.vstack([domestic, imported, *primary]) * scale
        sold = scale - columns[:size].sum(axis=1)
        final = np.r_[sold, rng.uniform(0, 0.1, size) * scale, np.zeros(len(primary))]
        by_households = rng.uniform(0.2, 0.8, len(final))
        cells = np.column_stack([columns, final * by_households, final * (1 - by_households)])
        names = ["product_taxes", "wages", "surplus", "production_taxes", "subsidies", "jobs", "of_which"]
        return cls(size, cells, int(rng.choice([0, 1, 6])), {name: at for at, name in enumerate(names, 2 * size)})

    def cell(self, row, column):
        value = sum(a * b * self.cells[r, c] for r, a in row.weights.items() for c, b in column.weights.items())
        return round(float(value), self.decimals) + 0.0

    def truth(self, imports_are_apart):
        size = self.size
        domestic, imported = self.cells[:size, :size], self.cells[size : 2 * size, :size]
        added = self.cells[2 * size + 1 : 2 * size + 5, :size].sum(axis=0)
        output = self.cells[: 2 * size + 5, :size].sum(axis=0)
        if imports_are_apart:
            return Truth(domestic, imported.sum(axis=0), added, output)
        return Truth(domestic + imported, np.zeros(size), added, output)


def ones(*groups):
    return {at: 1 for group in groups for at in group}


class Layout:
    """Draws its choices from `rng`, and keeps them in `choices`."""

    def __init__(self, rng, **fixed):
        self.rng = rng
        self.choices = dict(fixed)
        self.economy = Economy.random(rng, self.pick("size", [3, 4, 6, 9, 14, 30]))
        self.words = dict(zip(ROLES.split(), LANGUAGES[self.pick("language", LANGUAGES)].split("|"), strict=True))
        self.names = [INDUSTRIES[at] for at in np.sort(rng.permutation(len(INDUSTRIES))[: self.economy.size])]
        self.imports = self.pick("imports", ["row", "two rows", "two rows and their sum", "block", "total", "less"])
        self.truth = self.economy.truth(self.imports != "total")

    def pick(self, name, options):
        options = list(options)
        drawn = options[self.rng.integers(len(options))]
        return self.choices.setdefault(name, drawn)

    def flag(self, name):
        return self.pick(name, [False, True])

    def _nodes(self, members, side):
        """With subtotals of groups on this `side`, perhaps."""
        lines = [
            Line(name, ones(own), str(at)) for at, (name, own) in enumerate(zip(self.names, members, strict=True), 1)
        ]
        sides = self.pick("subtotals", ["", "", "", "rows columns", "rows columns", "rows", "columns"])
        if side not in sides or len(lines) < 6:
            return lines
        groups = np.array_split(np.arange(len(lines)), len(lines) // 3 if len(lines) < 12 else 4)
        prefix = self.pick("subtotals called", [self.words["total"] + " ", "Division "])
        grouped = []
        for letter, group in zip("ABCD", groups, strict=False):
            total = Line(prefix + letter * 3, ones(*(members[at] for at in group)), letter)
            parts = [lines[at] for at in group]
            grouped += [total, *parts] if self.flag("subtotals lead") else [*parts, total]
        return grouped

    def rows(self):
        size, words = self.economy.size, self.words
        domestic, imported = range(size), range(size, 2 * size)
        is_total = self.imports in ("total", "less")
        rows = self._nodes([[at, at + size] if is_total else [at] for at in domestic], "rows")
        if self.flag("total of the block"):
            rows.append(Line(words["total"], ones(domestic, imported if is_total else [])))
        self.blocks = len(rows)
        rows += self._import_rows(imported)
        own = {name: Line(words[name], {at: 1}) for name, at in self.economy.rows.items()}
        inputs = ones(domestic, imported, own["product_taxes"].weights)
        rows.append(own["product_taxes"])
        if self.flag("total of all inputs"):
            rows.append(Line(words["total"], inputs))
        added = ones(*(own[name].weights for name in ("wages", "surplus", "production_taxes", "subsidies")))
        if self.flag("subsidies are positive"):
            own["subsidies"].weights = {self.economy.rows["subsidies"]: -1}
        parts = [own[name] for name in ("wages", "of_which", "production_taxes", "subsidies", "surplus")]
        parts = parts if self.flag("of which") else [parts[0], *parts[2:]]
        total = Line(words["value_added"], added)
        orders = {"total": [total], "parts": parts, "total last": [*parts, total], "total first": [total, *parts]}
        rows += orders[self.pick("value added", orders)]
        if name := self.pick("output", ["output", "output", "output", "total", ""]):
            rows.append(Line(words[name], inputs | added))
        return [*rows, own["jobs"]] if self.flag("jobs") else rows

    def _import_rows(self, imported):
        words, half = self.words, len(imported) // 2
        whole = Line(words["imports"], ones(imported))
        two = [Line(words["goods"], ones(imported[:half])), Line(words["services"], ones(imported[half:]))]
        if self.imports in ("block", "less"):
            return [Line(words["imports"], {}), *self._nodes([[at] for at in imported], "rows")]
        return {"row": [whole], "two rows": two, "two rows and their sum": [*two, whole], "total": []}[self.imports]

    def columns(self):
        size, words = self.economy.size, self.words
        columns = self._nodes([[at] for at in range(size)], "columns")
        if self.flag("total of sales"):
            columns.append(Line(words["total"], ones(range(size))))
        columns += [Line(words["households"], {size: 1}), Line(words["exports"], {size + 1: 1})]
        if self.imports in ("total", "less"):
            self.economy.cells = self._with_imports_as_a_use()
            columns.append(Line(words["imports"], {size + 2: 1}))
        if name := self.pick("last column", ["total", "output", ""]):
            columns.append(Line(words[name], ones(range(self.economy.cells.shape[1]))))
        return columns

    def _with_imports_as_a_use(self):
        size = self.economy.size
        cells = self.economy.cells[:, : size + 2]
        less = np.zeros(len(cells))
        less[size : 2 * size] = -cells[size : 2 * size].sum(axis=1)
        return np.column_stack([cells, less])

    def _labels(self, lines, is_row):
        """The cells that name each line."""
        style = self.pick("labels", ["names", "codes", "both", "prefixed", "padded", "numbered on", "different"])
        if style == "numbered on":
            return [[str(number) if line.weights else "", line.name] for number, line in enumerate(lines, 1)]

        def cells(line):
            is_node = line.code.isdecimal()
            code = f"{int(line.code):02}" if is_node else line.code
            return {
                "names": [line.name],
                "codes": [f"C{code}" if is_node else line.name],
                "both": [code, line.name],
                "prefixed": [f"{'CPA_' if is_row else 'D'}{code}: {line.name}" if is_node else line.name],
                "padded": [(line.code if is_row else code), line.name if is_row or not is_node else ""],
                "different": [line.name if is_row or not is_node else f"Branch {line.name[::-1].lower()}"],
            }[style]

        return list(map(cells, lines))

    def wide(self):
        """The rows of a sheet."""
        rows, columns = self.rows(), self.columns()
        down, across = self._labels(rows, True), self._labels(columns, False)
        body = [[self.economy.cell(row, column) if row.weights else "" for column in columns] for row in rows]
        if self.flag("blank for zero"):
            body = [[cell or "" for cell in row] for row in body]
        headers = [list(level) for level in zip(*across, strict=True)]
        corner = [""] * len(down[0])
        if self.pick("labels on the right", [False] * 7 + [True]):
            sheet = [*([*row, *corner] for row in headers), *(row + own for row, own in zip(body, down, strict=True))]
        else:
            sheet = [*(corner + row for row in headers), *(own + row for row, own in zip(body, down, strict=True))]
        for _ in range(self.pick("gaps", [0, 0, 1, 3])):
            sheet.insert(self.rng.integers(len(sheet)), [""] * len(sheet[0]))
            at = self.rng.integers(len(sheet[0]))
            sheet = [[*row[:at], "", *row[at:]] for row in sheet]
        if self.flag("titles"):
            sheet = [[self.words["title"]], ["(millions)", 2019], [], *sheet, [], ["Source: made up"]]
        if self.pick("coefficients follow", [False] * 3 + [True]):
            shares = self.truth.flows / np.maximum(self.truth.output, 1)
            sheet += [
                [],
                ["A"],
                ["", *self.names],
                *([n, *row] for n, row in zip(self.names, shares.tolist(), strict=True)),
            ]
        return sheet

    def long(self):
        """The rows of a file with one row a cell."""
        self.choices.setdefault("imports", self.imports)
        rows, columns = self.rows(), self.columns()
        self.pick("labels", ["names", "codes", "prefixed"])
        down, across = self._labels(rows, True), self._labels(columns, False)
        has_block = self.imports in ("block", "less")
        first = "TOTAL" if self.imports == "less" else "DOM"
        seen = set()
        records = []
        for row, (seller,) in zip(rows, down, strict=True):
            is_imported = has_block and bool(row.code) and seller in seen
            if not row.weights or (seller in seen and not is_imported):
                continue
            seen.add(seller)
            cells = {buyer: self.economy.cell(row, column) for column, (buyer,) in zip(columns, across, strict=True)}
            records += [["IMP" if is_imported else first, seller, buyer, 2019, value] for buyer, value in cells.items()]
        if self.flag("buyer first"):
            return [["flow", "a", "b", "year", "value"], *([f, b, s, *rest] for f, s, b, *rest in records)]
        return [["flow", "row", "col", "year", "value"], *records]

    def differences(self, table):
        """What the table has wrong, beyond rounding."""
        truth = self.truth
        if len(table) != self.economy.size:
            return [f"{len(table)} nodes"]
        pairs = {
            "flows": (table.flows, truth.flows),
            "imports": (table.outside_inputs, truth.imports),
            "value added": (table.value_added, truth.value_added),
            "output": (table.output, truth.output),
        }
        rounding = (self.economy.size + 4) * 10.0**-self.economy.decimals
        return [name for name, (got, wanted) in pairs.items() if not np.allclose(got, wanted, 1e-9, rounding)]
