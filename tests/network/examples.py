"""The example routes of the shared data: file, mode, places, and the shortest-path length listed with it."""

ERFURT, HALLE = "50.97231,11.03860", "51.47756,11.98682"
HEIDELBERG = "heidelberg/heidelberg.osm.pbf"
EXAMPLES = {
    "erfurt-halle": ("erfurt-halle/vde8.2-rail.osm.pbf", "rail", [ERFURT, HALLE], 92.17),
    "erfurt-halle-old": (
        "erfurt-halle/vde8.2-rail.osm.pbf", "rail",
        [ERFURT, "50.9915,11.3260", "51.1630,11.7965", "51.3570,11.9905", HALLE], 108.56,
    ),
    "neckarsteinach-rail": (HEIDELBERG, "rail", ["49.4035,8.6759", "49.4048,8.8414"], 17.08),
    "neckarsteinach-road": (HEIDELBERG, "road", ["49.4035,8.6759", "49.4048,8.8414"], 16.16),
    "neckargemuend-rail": (HEIDELBERG, "rail", ["49.4035,8.6759", "49.3938,8.7883"], 11.46),
    "neckargemuend-road": (HEIDELBERG, "road", ["49.4035,8.6759", "49.3938,8.7883"], 11.22),
    "rhine-neckar": (
        "heidelberg/rhine-neckar-roads.osm.pbf", "road", ["49.46157,8.17035", "49.39424,8.78821"], 50.90,
    ),
    "troisvierges": ("luxembourg/luxembourg-rail.osm.pbf", "rail", ["49.59980,6.13462", "50.11907,5.99126"], 68.83),
    "wasserbillig": ("luxembourg/luxembourg-rail.osm.pbf", "rail", ["49.59980,6.13462", "49.71259,6.49862"], 36.86),
    "pas-de-la-casa": ("andorra/andorra.osm.pbf", "road", ["42.4669,1.4923", "42.5447,1.7335"], 32.58),
    "la-massana": ("andorra/andorra.osm.pbf", "road", ["42.5360,1.5837", "42.5442,1.5164"], 8.28),
    "malbun": ("liechtenstein/liechtenstein.osm.pbf", "road", ["47.1393,9.5228", "47.1026,9.6083"], 15.0),
    "nendeln-rail": ("liechtenstein/liechtenstein.osm.pbf", "rail", ["47.1686,9.5082", "47.2005,9.5419"], 4.40),
    "nendeln-road": ("liechtenstein/liechtenstein.osm.pbf", "road", ["47.1686,9.5082", "47.2005,9.5419"], 5.41),
    "taggia": ("riviera/ventimiglia-albenga-rail.osm.pbf", "rail", ["43.79923,7.70063", "43.84470,7.85667"], 13.60),
    "monaco": ("riviera/monaco.osm.pbf", "road", ["43.7278,7.4183", "43.7481,7.4325"], 3.19),
    "grevenbroich": ("cologne/cologne-railway.osm.pbf", "rail", ["50.7319,7.0967", "51.0940,6.5808"], 65.12),
    "harsdorf-rail": ("bayreuth/north-bayreuth.osm.gz", "rail", ["49.9802,11.6034", "50.0278,11.5662"], 6.31),
    "harsdorf-road": ("bayreuth/north-bayreuth.osm.gz", "road", ["49.9802,11.6034", "50.0278,11.5662"], 8.71),
    "porto-alegre": ("porto-alegre/poa.osm.pbf", "road", ["-30.02643,-51.22830", "-30.08928,-51.17992"], 10.01),
}  # fmt: skip
