// Appended to a report. It leaves what the browser laid out as JSON in #measured.
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
const collisions = [], clipped = [];
let labels = 0;
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  labels += texts.length;
  texts.forEach(([words, box], index) => {
    if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom)
      clipped.push(words);
    for (const [others, other] of texts.slice(0, index)) if (overlap(box, other)) collisions.push([words, others]);
  });
}
const ids = [...document.querySelectorAll("[id]")].map((element) => element.id);
const measured = document.createElement("pre");
measured.id = "measured";
measured.textContent = JSON.stringify({
  collisions,
  clipped,
  labels,
  title: document.title,
  scripts: document.scripts.length - 1,
  requests: performance.getEntriesByType("resource").length,
  repeatedIds: ids.length - new Set(ids).size,
  brokenLinks: [...document.links].filter((link) => !ids.includes(link.hash.slice(1))).length,
  scrollsSideways: document.documentElement.scrollWidth > innerWidth,
  verdictTop: document.getElementById("verdict").getBoundingClientRect().top,
  stackedFractions: [...document.querySelectorAll("mfrac")].map(
    ({ children: [above, below] }) => above.getBoundingClientRect().top < below.getBoundingClientRect().top,
  ),
});
document.body.append(measured);
