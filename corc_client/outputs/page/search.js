// Finding stops and vehicles by words from any of their columns, in any order, whatever the case and accents.

// Letters that Unicode does not take apart into a plain one and an accent.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ħ: "h", ı: "i", ς: "σ" };

function folded(text) {
  if (!/[^ -&(-~]/.test(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").toLowerCase().replace(/[\p{Mn}'’]/gu, "");
  return bare.replace(/[^ -~]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/** A match is a number: a place's own, or that of a route counted on from the last place. */
class Search {
  constructor(plan) {
    this.plan = plan;
  }

  selectionOf(match) {
    const route = match - this.plan.listedCount;
    return route < 0 ? { place: match, route: this.plan.routeOf(match) } : { place: NONE, route };
  }

  /** The id, then the other names that it goes by. */
  namesOf(match) {
    const { plan } = this;
    const route = match - plan.listedCount;
    if (route < 0) return [plan.idOf(match), plan.columns.inRole("name", match)];
    return [plan.vehicles[route], plan.nameOf(route), plan.drivers?.[route] ?? ""];
  }

  textOf(match) {
    const { plan } = this;
    const route = match - plan.listedCount;
    if (route >= 0) return [...this.namesOf(match), plan.dates?.[route], ...plan.columnsOfRoute(route).map(([, text]) => text)].join(" ");
    if (!plan.columns.headers.length) return plan.idOf(match);
    const digits = plan.columns.inRole("phone", match).replace(/[ ().-]/g, "");
    return [plan.idOf(match), ...plan.columns.cellsOf(match), digits].join(" ");
  }

  /** Every match, best first: the id as typed, a whole id or name, words of those, and then words of other columns. */
  find(query) {
    const { plan } = this;
    this.keys ??= Array.from({ length: plan.listedCount + plan.routeCount }, (_, match) => folded(this.textOf(match)));
    const key = folded(query);
    const words = key.split(/[\s,]+/).filter(Boolean);
    const hasAll = (text) => words.every((word) => text.includes(word));
    const ranks = [[], [], [], []];
    this.keys.forEach((candidate, match) => {
      if (!words.length || !hasAll(candidate)) return;
      const names = this.namesOf(match);
      const keys = names.map(folded);
      ranks[names[0] === query ? 0 : keys.includes(key) ? 1 : hasAll(keys.join(" ")) ? 2 : 3].push(match);
    });
    return ranks.flat();
  }
}
