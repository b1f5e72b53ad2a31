import { solve } from 'auglag';
import { flag, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { solved } from '../support/outcome.js';
import { drawMaps } from './draw.js';
import { loadMap } from './load.js';
import { countCrossings, largestChange, partWay, targetAreas, worstAreaError } from './map.js';
import { elasticSheet, nearestPoints, similarRegions } from './models.js';

const MODELS = { nearest: nearestPoints, similar: similarRegions, elastic: elasticSheet };
const MOST_AUTOMATIC_STAGES = 6;

await runExample(
  "Redraws a map so that each region's area is in proportion to its true area, or to any figure.",
  {
    map: flag.text(
      'americas',
      'americas (132 points), world (8,000), world-50m (80,000), or a GeoJSON or TopoJSON file',
      'MAP',
    ),
    weight: flag.text(
      undefined,
      'the property that areas follow; americas has population and gdp (default: true areas)',
      'NAME',
    ),
    model: flag.choice(['auto', 'nearest', 'similar', 'elastic'], 'what the new map keeps'),
    stages: flag.count(undefined, 'reach the targets in this many solves; more keep borders from crossing', 1, 100),
    layer: flag.text(undefined, 'the object of a TopoJSON file (default: its first)', 'NAME'),
    planar: flag.toggle('the coordinates are projected already, not longitude and latitude'),
    out: flag.text('out/map.svg', 'the picture; GeoJSON is written beside it, except for americas'),
  },
  (flags) => {
    const { map, toGeoJson } = loadMap(flags);
    const byArea = (flags.weight ?? 'area').toLowerCase() === 'area';
    const usual = flags.map !== 'americas' ? 'elastic' : byArea ? 'nearest' : 'similar';
    const name = flags.model === 'auto' ? usual : flags.model;
    const decades = Math.max(1, Math.floor(Math.log10(largestChange(map))));
    const stages = flags.stages ?? (name === 'elastic' ? Math.min(decades, MOST_AUTOMATIC_STAGES) : 1);
    console.log(`${map.regions.length} regions, ${map.points.length} points`);

    let redrawn = map;
    for (let left = stages; left > 0; left--) {
      if (stages > 1) console.log(`Stage ${stages - left + 1} of ${stages}`);
      const { model, points } = MODELS[name](partWay(redrawn, 1 / left));
      const result = solve(model, { log: true });
      if (!solved(result)) return;
      redrawn = { ...map, points: result.value(points) };
    }

    const targets = targetAreas(map);
    const [before, after] = [map, redrawn].map((drawing) => worstAreaError(drawing, targets).toExponential(1));
    console.log(`Worst relative area error: ${after} (${before} before)`);
    console.log(`Crossing borders: ${countCrossings(redrawn)} (${countCrossings(map)} before)`);
    save(flags.out, drawMaps({ Before: map, [`In proportion to ${flags.weight ?? 'true area'}`]: redrawn }));
    if (toGeoJson) save(`${flags.out.replace(/\.svg$/i, '')}.redrawn.geojson`, JSON.stringify(toGeoJson(redrawn)));
  },
);
