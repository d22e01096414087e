"""The words by which the columns of a customer list are recognised."""

import re

from cvrptui.problem.text import fold_text

# For each role, its headers in order of preference: a "demand" column wins over a "weight" column beside it.
# A header is compared in small letters, without accents, units, spaces or punctuation.
_HEADERS = {
    "x": ["x xcoord xcoordinate coordx coordinatex xpos posx xposition positionx xkoordinate easting east"],
    "y": ["y ycoord ycoordinate coordy coordinatey ypos posy yposition positiony ykoordinate northing north"],
    "latitude": [
        "lat latitude latitud latitudine breite breitengrad breedtegraad enlem",
        "широта 纬度 緯度 위도 lintang",
    ],
    "longitude": [
        "lon lng long longitude longitud longitudine lange langengrad laengengrad lengtegraad boylam",
        "долгота 经度 經度 経度 경도 bujur",
    ],
    "place": [  # both coordinates in one column
        "latlon latlng latlong latitudelongitude lonlat lnglat longlat longitudelatitude xy",
        "coordinates coordinate coords coord koordinaten coordenadas coordonnees координаты 坐标 座標",
        "gps geometry geom wkt point geolocation",
    ],
    "demand": [
        "demand demands demande demanda domanda bedarf nachfrage vraag talep",
        "quantity qty q dem load amount menge quantite cantidad quantidade quantita miktar ordersize "
        "weight gewicht poids peso kg volume volumen pallets paletten units parcels packages boxes",
        "orders delivery deliveries",
        "спрос 需求 需求量 需要 需要量 수요 popyt permintaan",
    ],
    "service": [
        "servicetime servicetimes serviceduration serviceminutes servicemin servicemins serviceseconds "
        "servicetimeminutes servicetimemin servicetimeseconds servicezeit",
        "service unloadingtime unloadtime stoptime droptime dwelltime",
    ],
    "name": [
        "name nom nombre nome naam label",
        "customer client kunde kundenname cliente klant musteri company store shop",
        "location site stop place ort title",
        "address adresse description city",
        "название имя клиент 名称 名稱 名前 客户 이름 nazwa nama",
    ],
    "id": ["id", "no nr num number # custno custid node code kundennummer kundennr", "index idx"],
    "depot": ["depot isdepot depotflag"],
    "type": ["type typ tipo kind role category"],
}
_ROLE_AND_RANK = {
    fold_text(header): (role, rank)
    for role, ranks in _HEADERS.items()
    for rank, headers in enumerate(ranks)
    for header in headers.split()
}
_PREFIX = re.compile(  # as in "customer id" or "delivery latitude"
    "^(?:customer|client|cust|node|location|loc|stop|site|store|order|delivery|total|gps|geo)"
)
_UNMISTAKABLE = re.compile("latitude|longitude|demand")  # these count wherever in a header they stand
_NOT_A_DEMAND = re.compile("^(?:is)?ondemand|demand(?:id|no|nr|number|code|name|point|node|type|class|date)$")
_PARCEL_SIZE = re.compile(
    r"(?:lange|breite)(?:[\W_]|in )+[cm]?m\b"
)  # German has one word for width and latitude
_UNIT = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|[ _](?:in[ _])?(?:kgs?|t|tons|lbs?|l|m3|km|m|deg|degrees|dd|units)$"
)
_PICKUP = re.compile("^(?:pickup|backhaul)s?(?:demand|quantity|qty|amount)?$")
_PLACE = re.compile(
    "loc|site|place|addr|adres|post|zip|plz|node|customer|client|kunde|store|shop|stop|point|town|city|ort$|matrix"
)
DEPOT_WORD = re.compile(r"(?<![a-z])(?:depot|depo|deposito|warehouse|lager|entrepot|almacen|hub)(?![a-z])")
_DEPOT_MARK = re.compile(rf"\W*{DEPOT_WORD.pattern}(?: ?\(\D*)?\W*")


def header_key(header: str) -> str:
    """A header as it is looked up. Of one in two scripts, such as "纬度 lat", the Latin part counts."""
    folded = _UNIT.sub("", fold_text(header[:100]))
    return re.sub("[^a-z0-9]", "", folded) or re.sub(r"[\W_]", "", folded) or header


def guess_role(header: str) -> tuple[str, float] | None:
    """A header's role and its rank. Of two columns with one role, the one with the lower rank is used."""
    key = header_key(header)
    if _PICKUP.search(key) or _NOT_A_DEMAND.search(key) or _PARCEL_SIZE.match(fold_text(header[:100])):
        return None
    if key in _ROLE_AND_RANK:
        return _ROLE_AND_RANK[key]
    inside = _UNMISTAKABLE.search(key)
    role, rank = _ROLE_AND_RANK.get(inside[0] if inside else _PREFIX.sub("", key), ("", 0))
    return (role, rank + 0.5) if role else None


def names_a_place(header: str) -> bool:
    """Whether a column could say where a stop is, so that several orders may have the same cell."""
    return _PLACE.search(header_key(header)) is not None


def is_depot_word(cell: str) -> bool:
    """Whether a cell says little more than "Depot", as "(warehouse)" and "Depot (start)" do."""
    return _DEPOT_MARK.fullmatch(fold_text(cell[:40])) is not None


def is_pickup_header(header: str) -> bool:
    return _PICKUP.search(header_key(header)) is not None
