// Sorts and filters the page's tables.

const collator = new Intl.Collator('en', {numeric: true});
const mostChoices = 200;

/** @param {Element} cell */
const textOf = cell => cell.textContent ?? '';

/**
 * Numbers sort by their unrounded value, and cells without one go last either way.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement} heading
 */
function sortBy(table, heading) {
  const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
  for (const other of table.querySelectorAll('[aria-sort]')) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((first, second) => {
    const a = first.cells[heading.cellIndex], b = second.cells[heading.cellIndex];
    if (a.dataset.v && b.dataset.v) return sign * (Number(a.dataset.v) - Number(b.dataset.v));
    if (a.dataset.v || b.dataset.v) return a.dataset.v ? -1 : 1;
    return sign * collator.compare(textOf(a), textOf(b));
  }));
}

/**
 * @param {string} text
 * @param {Element} control
 */
function labelled(text, control) {
  const label = document.createElement('label');
  label.append(`${text} `, control);
  return label;
}

/**
 * Puts a list for each column of names above the table, and a search for any words.
 * @param {HTMLTableElement} table
 * @param {HTMLTableCellElement[]} headings
 */
function addFilters(table, headings) {
  const rows = [...table.tBodies[0].rows];
  const bar = document.createElement('div'), search = document.createElement('input');
  const count = document.createElement('output');
  /** @type {{column: number, values: string[], list: HTMLSelectElement}[]} */
  const filters = [];
  for (const heading of headings.filter(cell => !cell.classList.contains('number'))) {
    const column = heading.cellIndex;
    const values = [...new Set(rows.map(row => textOf(row.cells[column])))].sort(collator.compare);
    if (values.length < 2 || values.length === rows.length || values.length > mostChoices) continue;
    const list = document.createElement('select');
    list.append(new Option('all'), ...values.map(value => new Option(value)));
    filters.push({column, values, list});
    bar.append(labelled(textOf(heading), list));
  }
  const apply = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      const cells = [...row.cells].map(textOf), text = cells.join(' ').toLowerCase();
      row.hidden = !words.every(word => text.includes(word)) ||
        filters.some(({column, values, list}) => list.selectedIndex > 0 && values[list.selectedIndex - 1] !== cells[column]);
    }
    count.value = `${rows.filter(row => !row.hidden).length} of ${rows.length} rows`;
  };
  search.type = 'search';
  bar.className = 'controls filters';
  bar.append(labelled('search', search), count);
  bar.addEventListener('input', apply);
  table.parentElement?.before(bar);
  apply();
}

for (const table of document.querySelectorAll('table')) {
  const headings = [...table.querySelectorAll('th')].filter(heading => heading.scope === 'col');
  for (const heading of headings) heading.addEventListener('click', () => sortBy(table, heading));
  if (table.classList.contains('filtered')) addFilters(table, headings);
}
