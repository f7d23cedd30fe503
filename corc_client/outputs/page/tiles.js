// OpenStreetMap's tiles, asked for as its usage policy wants, and a word to the viewer if they do not come.

const STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const STREET_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
const TILE_FAILURE = "The street map could not be loaded from openstreetmap.org.";

/** A refused tile comes as a picture that says so. An <img> would show it and report nothing, so tiles are fetched. */
const CheckedTiles = L.TileLayer.extend({
  createTile(coordinates, done) {
    const tile = Object.assign(element("img"), { alt: "" });
    const load = async () => {
      // The policy asks for a Referer, which a server's own policy might otherwise withhold.
      const response = await fetch(this.getTileUrl(coordinates), { referrerPolicy: "origin" });
      if (!response.ok) throw new Error(`status ${response.status}`);
      const address = URL.createObjectURL(await response.blob());
      tile.src = address;
      await tile.decode().finally(() => URL.revokeObjectURL(address));
    };
    load().then(() => done(null, tile), (error) => tile.isConnected && done(error, tile));
    return tile;
  },
});

/** What a viewer of a page opened from disk must know of the street map; for a served page, nothing. */
const REFERRER_ADVICE = location.protocol.startsWith("http")
  ? ""
  : 'OpenStreetMap asks for a Referer, which no browser sends for a page opened from disk. ' +
    'Open it with "corc view FILE".';

function streetTiles(onFailure) {
  const tiles = new CheckedTiles(STREET_TILES, { attribution: STREET_CREDIT, maxNativeZoom: 19, maxZoom: 22 });
  return tiles.on("tileerror", () => onFailure(`${TILE_FAILURE} ${REFERRER_ADVICE}`.trim()));
}
