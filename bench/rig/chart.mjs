const COLOURS = { 'nestjs-query': '#9aa0a6', quernel: '#1a73e8', compiled: '#0b3d91', 'hand-written': '#e8a33d' };
const [WIDTH, LEFT, BAR, GAP] = [720, 140, 12, 14];

/** Bars of each subject's speed, as a multiple of nestjs-query's, for each workload. */
export function chartOf(table) {
  const subjects = Object.keys(COLOURS);
  const rows = Object.entries(table).map(([name, rates]) => [
    name,
    subjects.map((who) => rates[who] / rates['nestjs-query']),
  ]);
  const unit = (WIDTH - LEFT - 50) / Math.max(...rows.flatMap(([, ratios]) => ratios));
  const height = 50 + rows.length * (subjects.length * BAR + GAP);

  const legend = subjects.map((who, n) => {
    const x = LEFT + n * 125;
    return `<rect x="${x}" y="14" width="10" height="10" fill="${COLOURS[who]}"/><text x="${x + 15}" y="23">${who}</text>`;
  });
  const groups = rows.flatMap(([name, ratios], row) => {
    const top = 42 + row * (subjects.length * BAR + GAP);
    const bars = ratios.map((ratio, n) => {
      const [y, width] = [top + n * BAR, Math.round(ratio * unit)];
      const label = `<text x="${LEFT + width + 4}" y="${y + 9}" font-size="10">${ratio.toFixed(1)}×</text>`;
      return `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 2}" fill="${COLOURS[subjects[n]]}"/>${label}`;
    });
    return [`<text x="${LEFT - 8}" y="${top + 2 * BAR + 3}" text-anchor="end">${name}</text>`, ...bars];
  });
  const open = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`;
  return [open, '<rect width="100%" height="100%" fill="#fff"/>', ...legend, ...groups, '</svg>\n'].join('\n');
}
