import { solve } from 'auglag';
import { flag, runExample } from '../support/command.js';
import { save } from '../support/files.js';
import { solved } from '../support/outcome.js';
import { drawMaps } from './draw.js';
import { loadMap } from './load.js';
import { countCrossings, targetAreas, worstAreaError } from './map.js';
import { elasticSheet, nearestPoints, similarRegions } from './models.js';

const MODELS = { nearest: nearestPoints, similar: similarRegions, elastic: elasticSheet };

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
    layer: flag.text(undefined, 'the object of a TopoJSON file (default: its first)', 'NAME'),
    planar: flag.toggle('the coordinates are projected already, not longitude and latitude'),
    out: flag.text('out/map.svg', 'the picture; GeoJSON is written beside it, except for americas'),
  },
  (flags) => {
    const { map, toGeoJson } = loadMap(flags);
    const byArea = (flags.weight ?? 'area').toLowerCase() === 'area';
    const usual = flags.map !== 'americas' ? 'elastic' : byArea ? 'nearest' : 'similar';
    const { model, points } = MODELS[flags.model === 'auto' ? usual : flags.model](map);
    console.log(`${map.regions.length} regions, ${map.points.length} points`);
    const result = solve(model, { log: true });
    if (!solved(result)) return;

    const redrawn = { ...map, points: result.value(points) };
    const targets = targetAreas(map);
    const [before, after] = [map, redrawn].map((drawing) => worstAreaError(drawing, targets).toExponential(1));
    console.log(`Worst relative area error: ${after} (${before} before)`);
    console.log(`Crossing borders: ${countCrossings(redrawn)} (${countCrossings(map)} before)`);
    save(flags.out, drawMaps({ Before: map, [`In proportion to ${flags.weight ?? 'true area'}`]: redrawn }));
    if (toGeoJson) save(`${flags.out.replace(/\.svg$/i, '')}.redrawn.geojson`, JSON.stringify(toGeoJson(redrawn)));
  },
);
