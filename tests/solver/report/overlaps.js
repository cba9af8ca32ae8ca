// Everything that a reader would see as broken in the page's pictures, as the browser laid them out.
() => {
  const faults = [];
  const box = element => element.getBoundingClientRect();
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const within = (a, b) =>
    a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  // A line of text's box has room above and below its letters, and at their sides if it is turned.
  const letters = text => {
    const {left, right, top, bottom} = box(text), {a, b} = text.getScreenCTM(), size = text.getAttribute("font-size");
    const [x, y] = [Math.abs(b) * size * 0.15, Math.abs(a) * size * 0.15];
    return {left: left + x, right: right - x, top: top + y, bottom: bottom - y};
  };
  const apart = (elements, measure) => {
    const boxes = elements.map(measure);
    boxes.forEach((one, i) => boxes.slice(0, i).forEach((other, j) => {
      if (meet(one, other)) faults.push(`"${elements[i].textContent}" overlaps "${elements[j].textContent}"`);
    }));
  };

  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
  for (const wide of document.querySelectorAll(".wide"))
    if (wide.scrollWidth > wide.clientWidth + 1) faults.push(`${wide.className} needs scrolling`);

  for (const svg of document.querySelectorAll("svg")) {
    const frame = box(svg);
    // The slices of a tall cell repeat, out of sight, what runs across their edges.
    const shown = query => [...svg.querySelectorAll(query)].filter(e => !svg.closest(".diagram") || meet(box(e), frame));
    const texts = shown("text"), things = shown(".machine, .figure");
    apart(texts, letters);
    apart(things, box);
    for (const thing of things) if (!within(box(thing), frame)) faults.push(`"${thing.textContent}" is cut off`);
    for (const text of texts) {
      const {a, b} = text.getScreenCTM(), size = Math.hypot(a, b) * text.getAttribute("font-size");
      if (size < 8) faults.push(`"${text.textContent}" is only ${size} px`);
      if (!within(letters(text), frame)) faults.push(`"${text.textContent}" is cut off`);
    }
    for (const group of shown(".machine, .load")) {
      const name = group.querySelector("text");
      if (name && !within(letters(name), box(group.querySelector("rect"))))
        faults.push(`"${name.textContent}" spills out of its box`);
    }
    for (const figure of shown(".figure")) {
      const {left, top, width, height} = box(figure);
      for (const line of svg.querySelectorAll(".operator path[stroke-linecap]")) {
        if (line.closest(".operator") === figure.closest(".operator") || !meet(box(line), box(figure))) continue;
        const inverse = line.getScreenCTM().inverse();
        const crosses = [...Array(13).keys()].some(step => [[step / 12, 0.7], [0.5, step / 12]].some(([x, y]) =>
          line.isPointInStroke(new DOMPoint(left + x * width, top + y * height).matrixTransform(inverse))));
        if (crosses) faults.push(`another's line runs through "${figure.textContent}"`);
      }
    }
  }
  return faults;
}
