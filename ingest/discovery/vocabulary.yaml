# The words that discovery knows in names, in English and German, by their meaning. A word may have
# several. Phrases are written as one word, and umlauts as ae, oe and ue. A name that is made of
# these words, such as collectortemp or Kollektorfuehler, needs no entry of its own.
meanings:
  # What is measured.
  power: power leistung wirkleistung pwr pow p pac pdc ppv apower actpower
  energy: energy energie e yield yields ertrag etoday etotal eday epv eac waermemenge
  temp: temp temperature temperatur temps tmp t tc tf tempc tempf fuehler thermometer tamb tmod
  irradiance: >-
    irradiance irradiation radiation insolation pyranometer strahlung einstrahlung globalstrahlung
    bestrahlungsstaerke solarrad ghi dni dhi poa gti
  wind: wind windgeschwindigkeit
  humidity: humidity hum humi rh feuchte feuchtigkeit
  flow: flow flowrate durchfluss volumenstrom
  pressure: pressure druck
  pump: pump pumpe
  voltage: voltage volt volts spannung u v udc vdc upv vpv uac vac
  # Electric current, unless the name has another measure, as in "current power".
  current: current amps strom i idc ipv iac
  switch: relay relais output outputs ausgang

  # What it is measured on.
  pv: >-
    pv photovoltaic photovoltaics photovoltaik ppv epv upv vpv ipv balkonkraftwerk bkw mppt mpp string
    solarcharger chargecontroller laderegler
  solar: solar sun sonne sonnen solarrad
  inverter: inverter inverters invertor inv wechselrichter wr microinverter
  brand: >-
    fronius sma sunnyboy tripower kostal piko plenticore solaredge huawei sun2000 growatt goodwe
    sungrow solis solax deye sunsynk sofar hoymiles apsystems ez1 enphase envoy kaco foxess
    solarlog solaranzeige symo primo galvo tauro verto gen24
  # Its input power is that of the panels, where others mean the grid's.
  huawei: huawei sun2000
  collector: collector collectors kollektor kollektoren koll coll absorber solarthermie solarthermal
  solar_controller: resol deltasol vbus uvr sorel
  tank: tank store storage cylinder cyl buffer speicher puffer dhw ww warmwasser hotwater
  module: module modul modules panel panels cell backsheet tmod refcell referencecell
  # A logger's wiring panel has a thermometer too.
  panel: panel panels
  outdoor: outdoor outdoors outside exterior aussen draussen
  weather: weather wetter meteo weatherflow weewx
  ambient: ambient amb tamb umgebung
  air: air luft

  # What makes a value something else than solar yield or weather.
  grid: >-
    grid netz mains utility import imported export exported feed feedin einspeisung einspeise bezug
    bought sold purchased delivered returned net surplus excess ueberschuss smartmeter evu tibber
    tariff price cost sml buy sell
  meter: meter zaehler
  load: >-
    load loads consumption consumed consumer consume cons usage use used demand verbrauch verbraucher last
    eigenverbrauch self household haushalt backup eps ups essential diverted diverter divert
  home: home house haus
  battery: >-
    battery batteries batt bat batterie akku accu bms soc charge charging charged discharge
    discharging discharged laden lade ladung entladen entlade entladung powerwall ess pbattery vbat
    stateofcharge ladezustand ladestand
  soc: soc stateofcharge ladezustand ladestand
  hybrid: hybrid multiplus offgrid senec
  vehicle: >-
    wallbox evse ev car auto vehicle loadpoint loadpoints charger chargepoint ladepunkt tesla teslamate
    zappi easee keba wattpilot
  heat_pump: >-
    heatpump waermepumpe wp hp heishamon aquarea altherma espaltherma luxtronik nibe compressor
    verdichter kompressor brine sole ground erd evaporator condenser refrigerant defrost
  heating: >-
    heating heizung heiz heizkreis boiler kessel burner brenner furnace therme hc hk circulation
    zirkulation underfloor fussboden thermostat
  appliance: >-
    fridge freezer kuehlschrank gefrier washer washing waschmaschine dryer trockner dishwasher
    spuelmaschine geschirrspueler oven ofen stove herd kettle wasserkocher coffee kaffee tv television
    computer pc server nas printer drucker lamp lampe light lights licht heater heizstab immersion ohmpilot
    purifier dehumidifier humidifier aircon airconditioner klima hvac fan ventilation lueftung pool
    phone iphone ipad tablet laptop notebook handy vacuum mower bike ebike scooter
    aquarium sauna generator genset gen turbine chp bhkw gas well brunnen irrigation
  indoor: >-
    indoor indoors inside interior innen room raum zimmer bedroom living livingroom wohn schlaf kitchen
    kueche bath bathroom bad office buero hall hallway flur basement cellar keller attic dachboden
    nursery kinder lounge dining greenhouse gewaechshaus
  setting: >-
    set setpoint setting settings config cfg cmd cmnd command limit limits target soll threshold
    schwelle rated nominal nenn installed capacity kwp offset hysteresis hysterese diff delta
    differenz area flaeche enable enabled mode modus allowed available request requested
    requirement calibration turnon turnoff shutdown protection schutz curve priority reserve
    number inputnumber select
  forecast: >-
    forecast prognose vorhersage predicted prediction estimate estimated expected remaining tomorrow
    morgen solcast openweathermap owm dwd potential theoretical clearsky
  statistic: >-
    max maximum maximal min minimum minimal peak high highest low lowest record std damped gedaempft
    gust boe boeen trend ratio share anteil yesterday gestern hour hourly stunde week weekly woche days
    month monthly monat monats year yearly annual jahr jahres ytd previous 1h 12h 24h 48h 7d 30d
  diagnostic: >-
    rssi lqi linkquality snr wifi signal uptime runtime worktime laufzeit betriebsstunden hours
    duration time timestamp ts version firmware heap ram memory cpu gpu chip mcu board pcb internal
    heatsink radiator igbt enclosure error errors fault alarm warning count counts starts scale sf
    factor pf cosphi frequency freq frequenz reactive apparent aprt blind schein efficiency
    wirkungsgrad insulation isolation reference ref online connected reachable valid
  other: >-
    dew dewpoint taupunkt feels feelslike chill heatindex index soil boden water wasser rain regen uv
    uvi lux lx illuminance direction dir richtung bearing elevation azimuth absolute barometric baro

  # Which of the grid's, a battery's or a generator's values it is. Any meter may count import and
  # export, but only these words put it at the grid connection.
  connection: >-
    grid netz mains utility smartmeter evu sml bezug einspeisung einspeise feedin bought sold purchased
    buy sell
  imported: import imported bezug bought purchased buy
  consumed: consumption consumed cons verbrauch usage demand
  exported: export exported feed feedin einspeisung einspeise sold sell returned
  trade: surplus excess ueberschuss tariff price cost
  accumulator: battery batteries batt bat batterie akku accu bms powerwall ess pbattery
  home_battery: powerwall ess
  store: storage speicher
  charging: charge charging charged laden lade ladung
  discharging: discharge discharging discharged entladen entlade entladung
  generator: generator genset

  # Which one of its kind it is.
  ac: ac pac eac uac vac iac
  dc: dc pdc ppv epv udc vdc idc upv vpv ipv mppt mpp string solarcharger chargecontroller laderegler
  in: in input inlet eingang eintritt
  out: out output outlet ausgang austritt
  supply: supply vorlauf vl
  return: return ret ruecklauf rl
  top: top upper oben middle mid mitte
  bottom: bottom lower unten
  phase: phase l
  today: today daily day heute tag tages etoday eday
  total: total tot lifetime overall cumulative accumulated gesamt sum summe all etotal
  produced: production produced generation generated erzeugung erzeugt produktion yield yields ertrag
  heat: heat thermal waerme waermemenge
  mean: avg average mean mittel
  speed: speed modulation mod drehzahl pwm geschwindigkeit
  plane: poa gti plane tilted refcell referencecell
  global: ghi global globalstrahlung horizontal
  direct: dni direct beam direkt
  diffuse: dhi diffuse diffus
  roof: roof dach
  place: >-
    roof dach east west south north ost sued nord garage carport balcony balkon shed barn scheune
    schuppen garden garten terrace terrasse fence zaun front rear left right
  # The first three are chips that read a thermocouple or a Pt100, and are no maximum.
  neutral: >-
    max6675 max31855 max31865
    state status stat value val data json sensor sensors tele event events rpc params payload body
    object measurement measurements reading readings values live realtime now actual act active
    instant instantaneous aktuell aktuelle aktueller momentan real relative rel rate site system plant
    anlage array station controller regler device devices node info register registers plug socket
    steckdose switch shelly tasmota sonoff esp zigbee mqtt binary pm mini plus running on loop circuit
    kreis counter of the ch channel back probe analog farm park obs aggregates up application
    min1 min5 min10 min15 1min 5min 10min 15min

# Words that state a unit.
units:
  W: w watt watts
  kW: kw kilowatt kilowatts
  Wh: wh watthours
  kWh: kwh
  degC: c degc celsius tempc
  degF: f degf fahrenheit tempf tf
  K: k kelvin
  W/m2: wm2 wpm2
  m/s: ms mps
  km/h: kmh kph
  mph: mph mih
  knot: knots kn
  l/min: lmin lpm
  l/h: lh lph
  m3/h: m3h
  gpm: gpm
  bar: bar
  psi: psi
  kPa: kpa
  hPa: hpa mbar
  '%': percent pct prozent
