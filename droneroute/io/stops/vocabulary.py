# ruff: noqa: RUF001
"""The words that people use in headers and cells. Case, accents and spacing do not count."""

from typing import NamedTuple

from droneroute.io.stops.cells import keys, word_table
from droneroute.io.stops.records import Role
from droneroute.scenario.sites import Access, ShipmentKind, SiteKind


class HeaderWords(NamedTuple):
    """Ways to head a column. Within each kind, the earlier wins."""

    stems: tuple[str, ...]
    """Count alone, and among other words."""
    whole: tuple[str, ...]
    """Count only alone."""
    weak: tuple[str, ...]
    """Count only alone, and only if the column's values bear them out."""
    unless: tuple[str, ...]
    """Words beside a stem that make it something else."""


def _names(stems: str = "", whole: str = "", weak: str = "", unless: str = "") -> HeaderWords:
    return HeaderWords(keys(stems), keys(whole), keys(weak), keys(unless))


_OTHER_THINGS = """postal, post, zip, postcode, country, city, state, region, province, district,
    county, municipality, municipio, ciudad, pais, commune, admin, adm, area, zone, street, road,
    driver, vehicle, truck, route, file, layer, type, category, product, item, phone, iso, color,
    contact, user, style, icon, depot, status"""

PLACES = keys("site, facility, clinic, hospital, shelter, camp, school, pharmacy, shop, store")
"""A short header that ends in one of these, such as "Health facility", may be a name's."""

HEADERS = {
    Role.LATITUDE: _names(
        """latitude, lat, latitud, latitudine, lattitude, latitute, breitengrad, breedtegraad,
        leveysaste, breddegrad, breddgrad, enlem, szerokość geograficzna, zeměpisná šířka,
        szélesség, широта, γεωγραφικό πλάτος, 緯度, 纬度, 北緯, 위도, خط العرض, קו רוחב,
        lintang, vĩ độ, ละติจูด, अक्षांश, northing, hochwert, nordwert""",
        weak="""y, y coord, y coordinate, coord y, coordenada y, point y, pos y, geo y, gps y,
        utm y, y utm, breite, geographische breite, szerokość, šířka, leveys, north, norte, nord,
        n, πλάτος""",
    ),
    Role.LONGITUDE: _names(
        """longitude, lon, lng, long, longitud, longitudine, longtitude, longitute, längengrad,
        laengengrad, lengtegraad, pituusaste, lengdegrad, længdegrad, boylam,
        długość geograficzna, zeměpisná délka, hosszúság, долгота, довгота, γεωγραφικό μήκος,
        経度, 经度, 經度, 東経, 경도, خط الطول, קו אורך, bujur, kinh độ, ลองจิจูด, देशांतर, easting,
        rechtswert, ostwert""",
        weak="""x, x coord, x coordinate, coord x, coordenada x, point x, pos x, geo x, gps x,
        utm x, x utm, länge, laenge, geographische länge, długość, délka, pituus, east, este, ost,
        e, μήκος""",
        unless="name, description, term, address",
    ),
    Role.POSITION: _names(
        whole="geometry, wkt, geom, the geom, wkt geom, latlon, latlng, latlong, lonlat, lnglat",
        stems="""coordinates, coords, coordenadas, coordonnées, koordinaten, coordinate,
        coördinaten, koordinaatit, koordinater, koordinat, współrzędne, координаты, συντεταγμένες,
        座標, 坐标, 좌표, gps, geopoint, geolocation""",
        weak="position, location, point, geo point, shape, ubicación, standort, localização",
    ),
    Role.CRS: _names(whole="crs, epsg, srid, epsg code, coordinate system"),
    Role.ID: _names(
        """id, code, codigo, codice, kod, código, identifier, identifiant, kennung, tunnus, код,
        κωδικός, 编号, 編號, コード, 번호""",
        """site id, stop id, customer id, location id, ref, reference, referencia, customer no,
        customer number, cust no, stop no, stop number, order no, order number, kundennummer,
        kundennr, kunden nr, pcode, number, no, nr, num, numero, nummer, nro, #, номер, 番号, 序号,
        fid, objectid""",
        unless=_OTHER_THINGS,
    ),
    Role.NAME: _names(
        """name, nombre, nom, nome, naam, namn, navn, nimi, nazwa, název, naziv, név, nume, nama,
        bezeichnung, isim, название, наименование, назва, имя, όνομα, ονομασία, 名称, 名稱, 名前,
        施設名, 이름, 명칭, الاسم, اسم, שם, tên, ชื่อ, नाम""",
        """site name, stop name, customer name, customer, client, cliente, kunde, klant, asiakas,
        klient, müşteri, клиент, 客户, 顧客, recipient, empfänger, destinatario, label, title, ad,
        adı, site, stop, place, facility, company, store, shop, market, school, hospital,
        station""",
        """location, destination, destino, lugar, local, ort, standort, village, town, address,
        adresse, dirección, endereço, indirizzo, adres, osoite, адрес, 住所, 地址, description,
        descripción, city""",
        unless=_OTHER_THINGS,
    ),
    Role.KIND: _names(
        whole="kind",
        weak="""type, site type, stop type, location type, node type, point type, role, category,
        tipo, typ, art, tyyppi, soort, rodzaj, tür, тип, τύπος, 種別, 種類, 类型, 유형, categoría,
        catégorie, kategorie, is depot, depot, folder, layer""",
    ),
    Role.WEIGHT: _names(
        """weight, gewicht, peso, poids, paino, vikt, vekt, vægt, waga, hmotnost, váha, súly,
        greutate, ağırlık, berat, вес, вага, масса, βάρος, 重量, 重さ, 무게, 중량, الوزن, وزن, משקל,
        trọng lượng, น้ำหนัก, वजन, demand, demanda, demande, domanda, bedarf, nachfrage, talep,
        спрос, 需求, 需要""",
        "mass, masse, masa, massa, wt, wgt, load, payload, carga",
        "delivery",
        unless="""max, maximum, capacity, limit, volumetric, volume, priority, per, each, unit,
        tare, price, cost, rate, eur, usd, co, unitario, unitaire, stück, stückgewicht,
        einzelgewicht, volumengewicht""",
    ),
    Role.PICKUP_WEIGHT: _names(
        whole="""pickup weight, pickup demand, return weight, collection weight, abholgewicht,
        peso recogida, poids collecte""",
        weak="pickup, pickups, returns",
    ),
    Role.WEIGHT_UNIT: _names(
        whole="weight unit, weight units, weight uom, gewichtseinheit",
        weak="unit, units, uom, unidad, unidade, unité, einheit, unità",
    ),
    Role.PARCELS: _names(
        whole="""parcels, packages, parcel count, package count, number of parcels, num parcels,
        number of packages, num packages, pakete, anzahl pakete, paquetes, bultos, colis,
        nombre de colis, colli, pacotes, pakketten, paketit, paczki, 個数, 件数""",
        weak="pieces, pcs, boxes, cartons, quantity, qty, cantidad, quantité, anzahl, quantidade",
    ),
    Role.DIRECTION: _names(
        whole="shipment kind, delivery or pickup",
        weak="""shipment, shipment type, order type, job type, service type, task, action, activity,
        operation, direction, service, type, tipo, typ, art, pickup, is pickup""",
    ),
    Role.PRIORITY: _names(
        """priority, prioridad, prioridade, priorité, priorität, prioritaet, priorità, prioriteit,
        prioriteetti, prioritet, priorytet, öncelik, приоритет, προτεραιότητα, 優先度, 优先级,
        우선순위, الأولوية""",
        "prio, urgency, urgencia, urgence, dringlichkeit, importance",
    ),
    Role.OPENS: _names(
        whole="""opens at, opens, window start, window open, window opens, window from, tw start,
        tw open, tw from, time window start, time window from, earliest, earliest time,
        earliest arrival, ready time, not before, hora inicio, ventana inicio, heure début,
        zeitfenster von, zeitfenster beginn, frühestens""",
        weak="""open, open time, opening, opening time, start, start time, time start, time from,
        from, from time, ready, delivery start, delivery from, available from, desde, inicio,
        apertura, hora apertura, abertura, horário início, début, ouverture, von, ab, beginn, dalle,
        inizio, ora inizio, van, vanaf, alkaa, från, od, с, начало, 開始, 開始時刻, 開始時間,
        开始时间, 시작""",
    ),
    Role.CLOSES: _names(
        whole="""closes at, closes, window end, window close, window closes, window to, tw end,
        tw close, tw to, time window end, time window to, latest, latest time, latest arrival,
        due time, not after, hora fin, hora fim, ventana fin, heure fin, zeitfenster bis,
        zeitfenster ende, spätestens""",
        weak="""close, close time, closing, closing time, end, end time, time end, time to, to,
        to time, until, due, due date, deadline, deliver by, delivery end, delivery to,
        available to, hasta, fin, fim, cierre, hora cierre, horário fim, até, fermeture, bis, ende,
        alle, fine, ora fine, chiusura, tot, päättyy, till, do, до, конец, 終了, 終了時刻, 終了時間,
        结束时间, 종료""",
    ),
    Role.WINDOW: _names(
        whole="""time window, delivery window, zeitfenster, lieferfenster, ventana horaria,
        franja horaria, créneau, plage horaire, fascia oraria, janela, tijdvenster, aikaikkuna,
        時間帯, 时间窗, windows, time windows, delivery windows, ventanas horarias,
        franjas horarias, créneaux, plages horaires, fasce orarie, janelas, tijdvensters,
        aikaikkunat""",
        weak="""window, tw, slot, time slot, time, delivery time, hours, opening hours, horario,
        slots, time slots, opening times, öffnungszeiten, horaires, horarios, orari""",
    ),
    Role.ACCESS: _names(
        weak="access, served by, deliver by, mode, delivery mode, vehicle type, vehicle, only",
    ),
    Role.TRUCK_ONLY: _names(
        whole="truck only, van only, no drone, nur lkw, solo camión, camion seulement"
    ),
    Role.DRONE_ONLY: _names(whole="drone only, nur drohne, solo dron, drone seulement"),
    Role.VEHICLE: _names(whole="pinned vehicle, pinned to"),
    Role.SERVICE: _names(
        whole="""service time, service duration, stop time, stop duration, dwell time, handling
        time, unloading time, servicezeit, standzeit, tiempo servicio, tempo serviço, temps service,
        tempo servizio, service s, service min, palveluaika,
        作業時間, 服务时间""",
        weak="service, duration, dauer, duración, durée",
    ),
    Role.FIXED_COST: _names(whole="fixed cost, hub cost, opening cost"),
    Role.SHIPMENT_ID: _names(whole="shipment id"),
    Role.VOLUME: _names(
        """volume, volumen, vol, cbm, tilavuus, volym, volum, objętość, objem, hacim, объем, όγκος,
        体積, 容積, 体积, 부피, الحجم""",
        weak="""m3, cube, cubage, cubic metres, cubic meters, cubic feet, cu ft, ft3, litres,
        liters, liter, litros, litri""",
        unless="""max, maximum, capacity, limit, per, each, unit, weight, price, cost, sales,
        annual, monthly, tank, index, id, no, number, code, class, factor, discount, unitario,
        unitaire, stück""",
    ),
    Role.NEEDS: _names(
        whole="""needs, skills, skill, required skills, skills required, skills needed, requires,
        vehicle skills, vehicle requirements, fähigkeiten, qualifikationen, habilidades,
        competencias, compétences, competenze, vaardigheden, umiejętności, навыки, スキル, 技能""",
    ),
    Role.FROM_SITE: _names(
        whole="""from site, from site id, from stop, from depot, pickup site, pickup site id,
        collection site, origin site, source site""",
        weak="""collect from, collected at, collected from, pickup from, pickup at, ship from,
        pickup location, pickup id, origin, origin id, source, from, sender, abholort, absender,
        origen, origem, origine, remitente, expéditeur, mittente, ophaaladres, noutopaikka,
        откуда, 集荷元, 发货地""",
    ),
    Role.READY: _names(
        whole="""ready at, goods ready, goods ready at, release time, bereit ab, abholbereit ab,
        listo a las, prêt à, pronto alle, gereed om""",
        weak="""ready from, released at, release, available at, packed at, verfügbar ab,
        disponible desde, disponible à, pronto às, valmis, готов к, 出荷可能時刻""",
    ),
    Role.LATE_COST: _names(
        whole="""late cost per, late cost, lateness cost per, lateness cost, late penalty per,
        late penalty, lateness penalty per, lateness penalty, verspätungskosten pro,
        verspätungskosten, coste retraso por, coste retraso, costo retraso, custo atraso por,
        custo atraso, coût retard par, coût retard, pénalité retard, costo ritardo, 遅延コスト""",
    ),
    Role.DIVISIBLE: _names(
        whole="""divisible, splittable, can split, can be split, may split, allow split,
        split allowed, teilbar, divisibile, divisível, fraccionable, fractionnable, deelbaar,
        jaettava, podzielny, делимый, 分割可, 可拆分""",
        weak="split, split delivery, partial delivery, teillieferung",
    ),
    Role.SHIPMENT_SERVICE: _names(
        whole="""shipment service, shipment service time, order service time, service per shipment,
        service time per shipment, service time per order, shipment handling time,
        servicezeit pro sendung, tiempo por envío, temps par envoi"""
    ),
}

FILLERS = keys("of, the, in, en, de, del, da, di, du, der, deg, degrees, dd, decimal, wgs, 84")
TIME_FILLERS = keys("time, window, tw, delivery, arrival, hour, hora, heure, zeit, ventana")
PREFERRED = keys(
    """delivery, drop, dropoff, destination, dest, destino, entrega, livraison, customer, cust,
    client, cliente, kunde, to, stop, gross, total"""
)
"""Of two columns for one role, the one with such a word is taken."""
TOTALS = keys(
    """total, totals, subtotal, grand total, sum, summe, gesamt, gesamtsumme, suma, soma, somme,
    totale, totaal, totalt, totales, summa, yhteensä, razem, celkem, toplam, итого, всего, σύνολο,
    合計, 合计, 总计, 計, 합계, المجموع, average, mittelwert, promedio, moyenne"""
)
YES = keys("yes, y, true, 1, x, si, sim, oui, ja, kyllä, tak, evet, да, wahr, vrai, verdadero, 是")
NO = keys("no, n, false, 0, non, não, nein, nee, nej, ei, nie, hayır, нет, falsch, faux, falso, 否")


SITE_KINDS = word_table(
    {
        SiteKind.DEPOT: """depot, depots, warehouse, distribution centre, distribution center, base,
        depósito, almacén, bodega, armazém, entrepôt, lager, magazzino, magazijn, varasto, magazyn,
        depo, склад, депо, αποθήκη, 倉庫, 仓库, デポ, 창고, مستودع""",
        SiteKind.HUB: "hub, hubs, mobile hub, launch site, launch point, хаб, ハブ",
        SiteKind.CUSTOMER: """customer, customers, client, cliente, kunde, klant, asiakas, klient,
        müşteri, stop, клиент, πελάτης, 顧客, 客户, 고객""",
    }
)
DIRECTIONS = word_table(
    {
        ShipmentKind.DELIVERY: """delivery, deliver, drop, dropoff, entrega, livraison, lieferung,
        zustellung, consegna, levering, toimitus, dostawa, доставка, 配達, 配送""",
        ShipmentKind.PICKUP: """pickup, collection, collect, return, recogida, recolección, coleta,
        recolha, collecte, enlèvement, abholung, ritiro, ophalen, nouto, odbiór, забор,
        集荷, 取件""",
    }
)
NO_SHIPMENT = "no-shipment"
"""In place of delivery or pickup, for a customer at which goods are only collected."""
ACCESSES = word_table(
    {
        Access.ANY: "any, both, either, all, ambos, beide, tous",
        Access.TRUCK_ONLY: "truck only, truck, van, van only, ground, no drone, lkw, camión",
        Access.DRONE_ONLY: "drone only, drone, uav, air, drohne, dron",
    }
)
PRIORITIES = word_table(
    {
        1.0: "low, baja, baixa, basse, faible, niedrig, bassa, laag, matala, низкий, 低",
        2.0: """normal, medium, standard, media, moyenne, normale, mittel, normaal, normaali,
        средний, 中""",
        3.0: "high, alta, haute, élevée, hoch, hoog, korkea, высокий, 高",
        4.0: "urgent, critical, very high, emergency, urgente, crítica, critique, dringend, 緊急",
    }
)
