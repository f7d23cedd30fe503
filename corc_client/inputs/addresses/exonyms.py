"""Foreign names of large cities. A house's tags and a geocoder's answer give a town in one language only."""

from corc_client.inputs.addresses.spelling import key_of_town

# Semicolons and line breaks separate cities.
_CITIES = """München,Munich,Monaco di Baviera,Munique;Köln,Cologne,Colonia,Keulen;Nürnberg,Nuremberg,Norimberga
Hannover,Hanover;Braunschweig,Brunswick;Aachen,Aix-la-Chapelle,Aken;Frankfurt am Main,Frankfurt,Francfort
Wien,Vienna,Vienne,Viena,Wenen;Genève,Geneva,Genf,Ginevra,Ginebra;Zürich,Zurigo;Basel,Bâle,Basle,Basilea;Bern,Berne
Luzern,Lucerne;Milano,Milan,Mailand;Roma,Rome,Rom;Torino,Turin;Napoli,Naples,Neapel;Firenze,Florence,Florenz
Venezia,Venice,Venedig,Venise;Genova,Genoa,Genua,Gênes;Padova,Padua;Bolzano,Bozen
Bruxelles,Brussel,Brussels,Brüssel,Bruselas;Antwerpen,Antwerp,Anvers;Gent,Ghent,Gand;Brugge,Bruges,Brügge
Liège,Luik,Lüttich;Leuven,Louvain,Löwen;Mechelen,Malines;Oostende,Ostend,Ostende;Den Haag,The Hague,'s-Gravenhage
Lisboa,Lisbon,Lissabon,Lisbonne;Porto,Oporto;Sevilla,Seville;Zaragoza,Saragossa;Strasbourg,Straßburg;London,Londres,Londra
København,Copenhagen,Kopenhagen;Göteborg,Gothenburg;Helsinki,Helsingfors;Turku,Åbo;Praha,Prague,Prag;Plzeň,Pilsen
Warszawa,Warsaw,Warschau,Varsovie;Kraków,Cracow,Krakau;Wrocław,Breslau;Gdańsk,Danzig;București,Bucharest,Bukarest
Αθήνα,Athens,Athen;Београд,Belgrade;Москва,Moscow,Moskau;Київ,Kyiv,Kiev;Ciudad de México,Mexico City"""
_GROUPS = [set(map(key_of_town, city.split(","))) for line in _CITIES.splitlines() for city in line.split(";")]
EXONYMS = {key: group for group in _GROUPS for key in group}
"""All the town keys of a city, by each of them."""
