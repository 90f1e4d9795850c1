// Ranges of numbers and sets of words that a design must lie in. One with no value lies in no range.
function makeFilters(list, adder, onChange) {
  const filters = new Map();

  function rangeFilter(row, column) {
    const ends = extent(presentIn(column));
    const fields = ["from", "to"].map((word, k) => {
      const label = addElement(row, "label", { textContent: `${word} ` });
      return addElement(label, "input", { type: "number", step: "any", placeholder: ends[k], ariaLabel: `${column.name} ${word}` });
    });
    const bounds = () => fields.map((field, k) => (field.value === "" ? [-Infinity, Infinity][k] : +field.value));
    const passes = (value, [low, high] = bounds()) => (value === null ? fields.every((field) => !field.value) : low <= value && value <= high);
    return { fields, bounds, passes };
  }

  function wordFilter(row, column) {
    const boxes = new Map();
    for (const word of [...column.words, ...(column.values.includes(null) ? [null] : [])]) {
      const label = addElement(row, "label");
      boxes.set(word, addElement(label, "input", { type: "checkbox", checked: true }));
      label.append(word ?? "no value");
    }
    return { passes: (word) => boxes.get(word).checked };
  }

  function filterOn(column) {
    if (!filters.has(column)) {
      const row = addElement(list, "div", { className: "controls filter", oninput: onChange });
      addElement(row, "b", { textContent: column.label });
      filters.set(column, (column.words ? wordFilter : rangeFilter)(row, column));
      const remove = () => { filters.delete(column); row.remove(); onChange(); };
      addElement(row, "button", { textContent: "Remove", ariaLabel: `Remove the filter on ${column.name}`, onclick: remove });
    }
    return filters.get(column);
  }

  offerColumns(adder, "choose…");
  adder.addEventListener("change", () => {
    if (adder.value) filterOn(columnNamed(adder.value));
    adder.value = "";
  });
  return {
    passes: (index) => [...filters].every(([column, filter]) => filter.passes(column.values[index])),
    boundsOf: (column) => filters.get(column)?.bounds?.(),
    setBounds(column, bounds) {
      filterOn(column).fields.forEach((field, k) => (field.value = bounds[k]));
      onChange();
    },
  };
}
