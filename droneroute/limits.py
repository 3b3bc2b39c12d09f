"""Every limit on the size of a job, in one place."""

MAX_STOPS = 5_500
"""Depots, hubs and customers together. The travel matrices grow with its square."""

MAX_DRONES_PER_CARRIER = 60

MAX_NO_FLY_CORNERS = 3_000
"""Corners that flights may turn at. The paths between them grow with its square."""

MAX_SHIPMENTS = 20_000
"""In one scenario: a few for each stop."""

MAX_NODES = 45_000
"""What the solver places: shipments, the parts of divisible ones, and collections."""

MAX_WINDOWS = 10
"""Of one shipment."""

MAX_SKILLS = 20
"""That one shipment needs, or one vehicle has."""

MAX_BREAKS = 8
"""Of one vehicle. Each is placed anew whenever its route changes."""

MAX_RELOAD_DEPOTS = 20
"""Of one vehicle. Each is tried for every new trip."""

MAX_SPARE_BATTERIES = 50
"""For each drone."""

MAX_CARRIERS = 500
"""Trucks, EVs and cargo drones together. A search keeps a route for each."""

MAX_VEHICLE_TYPES = 30
"""Of carriers, and of small drones. Each speed needs a travel matrix of its own."""

MAX_ZONES = 200
"""Closed-road and no-fly zones together."""

MAX_ZONE_CORNERS = 2_000
"""Over all zones. Finding the ways round them grows faster than its square."""

MAX_NAME_LENGTH = 200
"""Characters in a name or an id, which is repeated on every row of a plan."""

MAX_NOTE_LENGTH = 5_000
"""Characters in a description or a credit."""

MAX_AMOUNT = 1e9
"""Any weight, time, cost or energy, so that sums keep their precision."""

MAX_COUNT = 1_000_000
"""Any count of parcels, or a rule's count of hubs."""

MAX_CLOCK_S = 7 * 24 * 3600
"""The latest clock time, counted from midnight before the start."""

MAX_SCENARIO_BYTES = 20_000_000
"""A scenario file. One with the most stops and shipments takes about 2.5 MB."""

MAX_ROAD_FILE_BYTES = 60_000_000
"""An XML map takes about fifteen times its size in memory while it is read."""

MAX_MAP_ELEMENTS = 20_000_000
"""Nodes, ways and the nodes of ways in a PBF file, which may unpack to far more than its size."""

MAX_DOWNLOAD_KM2 = 1_000
"""A city of this size is about what the public Overpass service answers within its time limit."""

MAX_MAP_CACHE_BYTES = 1_000_000_000
"""On disk, for downloaded maps and again for read files. The longest unused go first."""

MAX_UPLOADED_MAPS_BYTES = 2_000_000_000
"""Uploaded maps are never deleted automatically, so past this a new one is refused."""

MAX_MAP_MEMORY_BYTES = 200_000_000
"""For the road maps that are kept in memory."""

MAX_MATRIX_MEMORY_BYTES = 450_000_000
"""For each cache of travel matrices. Times and distances for 5,000 stops take 400 MB."""

MAX_FILE_BYTES = 20_000_000
"""A list of stops or zones. Parsed, JSON and XML take up to thirty times their size."""

MAX_UNPACKED_BYTES = 60_000_000
"""All that an XLSX or KMZ file holds, since a small archive can unpack to any size."""

MAX_XML_TAGS = 1_500_000
"""In a KML file or a workbook: the most stops, with 60 columns each. Time grows with it."""

MAX_COLUMNS = 250
"""In a list of stops. Each is tried for every role."""

MAX_HEADER_LENGTH = 120
"""Characters in a column's header. A longer one is a sentence, and is not looked up."""

MAX_VALUE_LENGTH = 400
"""Characters in a cell that is read as a number, a time or a position, by many patterns."""

MAX_SAVED_SCENARIOS = 500
MAX_COMPARISON_PLANS = 200
MAX_STORE_BYTES = 1_000_000_000
"""Saved work. Past one of these a save is refused, and nothing is deleted to make room."""

MAX_REPLAYS = 5_000
"""Of one plan. Every replay keeps a time for each customer."""

MAX_ONE_TRUCK_CUSTOMERS = 250
"""For the methods of Rinaldi and of Moshref-Javadi. One of their steps grows with its cube."""

MAX_UNDO_STEPS = 50
"""For each browser tab. Steps share the sites that they leave unchanged."""

MAX_HUB_METHOD_STOPS = 300
"""For `dga` and the ant colonies, whose steps cannot be stopped and grow with its square."""

MAX_ZONES_IN_FILE = 50_000
"""In a file of zones, before those far from the sites are left out. Each is compared with them."""

MAX_CACHED_BASELINES = 32
"""Trucks-alone plans kept in memory, so that a change to the drones does not redo them."""

MAX_STOP_ROWS = MAX_STOPS + MAX_SHIPMENTS
"""Rows in a list of stops, where each shipment has its own. Reading ends at the first past it."""

MAX_EXACT_SIDEKICK_CUSTOMERS = 12
"""For a proof with one parcel a flight and a later recovery. Each more costs about eight-fold."""

MAX_EXACT_MIXED_CUSTOMERS = 9
MAX_EXACT_WINDOWED_CUSTOMERS = 7
"""For a proof under any other rules. With windows, every order of a flight must be kept."""

MAX_EXACT_HUBS = 5
MAX_EXACT_CARRIERS = 8
"""For a proof that tries every order of hubs and every split of customers among carriers."""

MAX_EXACT_PLACES = 62
"""For a proof by branch and bound, in which a set of places is one 64-bit integer."""

MAX_EXACT_FLEET_CHOICES = 64
"""Ways to pick the open hubs and share out pooled drones. Each needs a proof of its own."""

MAX_EXACT_HUB_CUSTOMERS = 60
MAX_EXACT_PARTIAL_LOOPS = 200_000
MAX_EXACT_HUB_ROUTES = 1_500
"""For a proof with loops from hubs. These are listed in a few seconds, before HiGHS starts."""

MAX_THREADS = 256
"""Each search thread holds three plans of its own."""

MAX_ZONE_CROSSINGS = 500
"""Of one zone's edges with each other. Repairing an outline with many more takes minutes."""

MAX_SWEEP_POINTS = 200
"""In one sweep. At the default search time, these take two cores a minute and a half."""

MAX_SWEEP_STOPS = 100_000
"""A sweep's points times its stops. Every point keeps its timeline, at about 2 kB a stop."""

MAX_TRIAL_RUNS = 100
"""Of each method in a comparison. More would add little to its significance tests."""

MAX_TRIAL_SEARCH_S = 2 * 3600
"""All of a comparison's time limits added up. Other visitors' studies wait behind it."""

MAX_TRIAL_STOPS = 500_000
"""A comparison's runs times its stops. Every run keeps its plan, at about 200 bytes a stop."""

MAX_KEPT_STUDIES = 4
"""Scenarios whose studies stay in memory, with their travel matrices, across a page refresh."""

MAX_ENTRY_FIELDS = 200
"""In one entry of a scenario file. Each unknown field would cost an error of its own."""

MAX_ZONE_RADIUS_M = 500_000
"""Of a zone that is given as a circle, which is drawn on a flat plane."""

MAX_COORDINATE_SYSTEMS = 20
"""Named by the rows of one list of stops. Each needs a transformer of its own."""
