// The planner's own columns for the stops. They are only ever shown as text.

const ROLE_JOINS = { name: " ", notes: "\n" };

class Columns {
  constructor({ headers, roles, columns }) {
    Object.assign(this, { headers, roles, columns });
    this.withRole = new Set(Object.values(roles).flat());
  }

  cellsOf(place) {
    return this.columns.map((column) => column[place]);
  }

  /** A place's `name`, `address`, `phone` or `notes`; empty if it has none. */
  inRole(role, place) {
    if (!this.roles[role]) return "";
    const cells = this.roles[role].map((column) => this.columns[column][place]);
    return cells.filter(Boolean).join(ROLE_JOINS[role] ?? ", ");
  }

  /** The filled cells that have no role, each after its header. */
  othersOf(place) {
    const pairs = this.headers.map((header, column) => [header, this.columns[column][place]]);
    return pairs.filter(([, text], column) => text && !this.withRole.has(column));
  }
}
