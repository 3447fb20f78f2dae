import { assert, assertAlmostEquals, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import * as S from "@sextant/sextant";
import { readNetcdf } from "@sextant/sextant/io";
import { analyzeIn, csv, localFilter } from "../../support/analysis_files.ts";
import { writeClassic, writeHdf5 } from "../../support/netcdf.ts";
import { analyzed } from "../../support/problems.ts";
import { inFolder } from "../../support/process.ts";
import { assertClose, range } from "../../support/reference.ts";

const LON = range(12).map((i) => 30 * i), LAT = [90, 60, 30, 0, -30, -60, -90], N = 5, POINTS = 84;
const prior = new S.Random(1).normals(POINTS, N), byMember = [...S.transpose(prior).data];
const axis = (name, values, attributes = {}) => ({ [name]: { dimensions: [name], values, attributes } });
const globe = (t, lon = LON) => ({
  dimensions: { member: N, lat: 7, lon: 12 },
  variables: {
    ...axis("member", range(N)),
    ...axis("lat", LAT),
    ...axis("lon", lon),
    t: { dimensions: ["member", "lat", "lon"], values: byMember, ...t },
  },
});
const STATIONS = csv("lon,lat,value,error_std", [[-15, 15, 1, 0.5], [180, -60, -1, 1], [90, 90, 2, 1]]);

/** The same analysis from the library, with the interpolation written out. */
function expected(filter, members = prior) {
  const geometry = S.geometryOf({
    x: LAT.flatMap(() => LON),
    y: LAT.flatMap((lat) => LON.map(() => lat)),
    sphere: true,
  });
  const operator = S.stencilOperator([{ indices: [35, 24, 47, 36], weights: [0.25, 0.25, 0.25, 0.25] }, {
    indices: [66],
    weights: [1],
  }, { indices: [3], weights: [1] }]);
  const batch = {
    time: 0,
    values: Float64Array.of(1, -1, 2),
    operator,
    error: S.gaussianErrors(S.diagonalCovariance([0.5, 1, 1])),
    places: S.placesAt({ x: [-15, 180, 90], y: [15, -60, 90] }),
  };
  return S.transpose(analyzed(filter(N), members, batch, { size: POINTS, geometry })).data;
}
const valuesIn = async (path, name = "t") => (await readNetcdf(path, [name]))[name].values;

Deno.test("every flavour of file, whole or in pieces, gives the library's analysis", () =>
  inFolder({}, async (folder) => {
    const filter = (members) => S.letkf({ members, inflation: 1.1, relaxSpread: 0.3, localization: { support: 6000 } }),
      path = join(folder, "in.nc");
    const writers = [
      () => writeClassic(path, globe()),
      () => writeClassic(path, { ...globe(), unlimited: "member" }, 2),
      () => writeClassic(path, globe({}, LON.map((lon) => lon < 180 ? lon : lon - 360)), 5),
      () => writeHdf5(path, globe()),
    ];
    for (const [k, write] of writers.entries()) {
      await write();
      const { out, observations } = await analyzeIn(folder, {
        ensemble: "in.nc",
        observations: STATIONS,
        filter,
        pieceSize: [1000, 30, 5, 24][k],
      });
      assertClose(await valuesIn(out), expected(filter), 1e-10);
      assertEquals([observations.used, [...await valuesIn(out, "lat")], [...await valuesIn(path)]], [3, LAT, byMember]);
    }
  }));

Deno.test("global, serial, stochastic and adaptive filters give the same in pieces as whole", () =>
  inFolder({}, async (folder) => {
    writeClassic(join(folder, "in.nc"), globe());
    const filters = [
      (members) => S.etkf({ members, inflation: 1.2, rotate: true }),
      (members) => S.enkf({ members }),
      (members) => S.ensrf({ members, localization: { support: 7000 } }),
      (members) => S.rhf({ members, localization: { support: 7000 } }),
      (members) => S.mepf({ members }),
      (members) => S.variationalEtkf({ members, tailWeight: 1, localization: { support: 7000 } }),
      (members) => S.letkf({ members, localization: { support: 7000 }, inflation: S.particleInflation() }),
    ];
    for (const filter of filters) {
      const run = async (pieceSize) =>
        await valuesIn((await analyzeIn(folder, { ensemble: "in.nc", observations: STATIONS, filter, pieceSize })).out);
      assertClose(await run(48), await run(1000), 1e-10);
    }
  }));

Deno.test("each member file is masked by its own fill value, and masked points stay masked", () =>
  inFolder({}, async (folder) => {
    const names = range(N).map((j) => `m${j}.nc`), land = [10, 24, 66];
    for (const j of range(N)) {
      const fill = j === 2 ? -999 : NaN,
        values = [...S.column(prior, j)].map((value, i) => land.includes(i) || i === 50 && j === 1 ? fill : value);
      const variables = {
        ...axis("lat", LAT),
        ...axis("lon", LON),
        t: { dimensions: ["lat", "lon"], values, attributes: { _FillValue: fill } },
      };
      writeClassic(join(folder, names[j]), { dimensions: { lat: 7, lon: 12 }, variables });
    }
    for (const pieceSize of [1000, 24]) {
      const { out, observations, fit, warnings, variables } = await analyzeIn(folder, {
        ensemble: names,
        observations: STATIONS,
        filter: localFilter(9000),
        pieceSize,
      });
      assertEquals([observations.used, observations.reasons, variables[0].masked], [2, { "on masked points": 1 }, 4]);
      assertAlmostEquals(
        fit[0].obs_minus_forecast,
        1 - S.mean([35, 47, 36].map((i) => S.mean(S.row(prior, i)))),
        1e-12,
      );
      assertStringIncludes(warnings.join(), "masked in only some members");
      const third = await valuesIn(join(out, names[2]));
      assertEquals([range(POINTS).filter((i) => Number.isNaN(third[i])), third[50]], [land, S.row(prior, 50)[2]]);
      assert(third[35] !== S.row(prior, 35)[2]);
    }
  }));

Deno.test("each variable is read by its own dimensions, whichever is unlimited", () =>
  inFolder({}, async (folder) => {
    const { dimensions, variables } = globe(),
      across = range(12).flatMap((i) => range(N).flatMap((j) => range(7).map((k) => prior.data[(12 * k + i) * N + j])));
    variables.u = { dimensions: ["lon", "member", "lat"], values: across };
    variables.mask = { dimensions: ["lon", "lat"], type: "short", values: range(POINTS) };
    writeClassic(join(folder, "in.nc"), {
      dimensions,
      unlimited: "lon",
      variables: { ...variables, t: { dimensions: ["lat", "member"], values: range(35) } },
    });
    const { out } = await analyzeIn(folder, {
      ensemble: "in.nc",
      observations: STATIONS,
      filter: localFilter(6000),
      variables: ["u"],
      pieceSize: 20,
    });
    const u = await valuesIn(out, "u"),
      back = range(N).flatMap((j) => range(7).flatMap((k) => range(12).map((i) => u[(i * N + j) * 7 + k])));
    assertClose(back, expected(localFilter(6000)), 1e-10);
    assertEquals([[...await valuesIn(out, "mask")], [...await valuesIn(out, "t")]], [range(POINTS), range(35)]);
  }));

Deno.test("packed values are unpacked, and get a wider packing when the analysis needs one", () =>
  inFolder({}, async (folder) => {
    const scale = Math.max(...byMember.map(Math.abs)) / 32760,
      stored = byMember.map((value) => Math.round(value / scale));
    const t = {
      type: "short",
      values: stored,
      attributes: { scale_factor: ["double", scale], add_offset: ["double", 0], _FillValue: -32767 },
    };
    const unpacked = S.transpose(S.matrix(N, POINTS, Float64Array.from(stored, (value) => scale * value)));
    for (const [inflation, write] of [[0.5, writeClassic], [3, writeClassic], [3, writeHdf5]]) {
      await write(join(folder, "in.nc"), globe(t));
      const filter = (members) => S.etkf({ members, inflation }),
        { out, warnings } = await analyzeIn(folder, {
          ensemble: "in.nc",
          observations: STATIONS,
          filter,
          pieceSize: 48,
        });
      assertClose(await valuesIn(out), expected(filter, unpacked), 1e-4);
      assertEquals(warnings.some((warning) => warning.includes("wider scale_factor")), inflation > 1);
    }
  }));

Deno.test("a time dimension needs a selection, which leaves the other times alone", () =>
  inFolder({}, async (folder) => {
    const { dimensions, variables } = globe({
      dimensions: ["time", "member", "lat", "lon"],
      values: [...byMember, ...byMember],
    });
    writeClassic(join(folder, "in.nc"), {
      dimensions: { time: 2, ...dimensions },
      unlimited: "time",
      variables: { ...axis("time", [0, 6]), ...variables },
    });
    const options = { ensemble: "in.nc", observations: STATIONS, filter: localFilter(6000) };
    await assertRejects(() => analyzeIn(folder, options), S.InputError, "--select time=0");
    assertClose(await valuesIn((await analyzeIn(folder, { ...options, select: { time: 1 } })).out), [
      ...byMember,
      ...expected(options.filter),
    ], 1e-10);
  }));

Deno.test("damaged, mismatched and unsuitable files are refused by name, and nothing is written", () =>
  inFolder({ "text.nc": "hello" }, async (folder) => {
    const refused = (options, words) =>
      assertRejects(
        () => analyzeIn(folder, { ensemble: "in.nc", observations: STATIONS, ...options }),
        S.InputError,
        words,
      );
    writeClassic(join(folder, "in.nc"), globe());
    await writeHdf5(join(folder, "four.nc"), globe());
    for (const [name, length] of [["in.nc", 60], ["in.nc", 3000], ["four.nc", 3000]]) {
      Deno.writeFileSync(join(folder, "cut.nc"), Deno.readFileSync(join(folder, name)).subarray(0, length));
      await refused({ ensemble: "cut.nc" }, "cut short");
    }
    writeClassic(join(folder, "moved.nc"), globe({}, LON.map((lon) => lon + 1)));
    await refused({ ensemble: ["in.nc", "moved.nc"], select: { member: 0 } }, "the coordinate lon differs");
    await refused({ ensemble: ["in.nc", "text.nc"] }, "text.nc: it is not a NetCDF file");
    await refused({ variables: ["T"] }, 'Did you mean "t"?');
    await refused({ memberDimension: "ens" }, 'no dimension "ens"');
    await refused({ out: "in.nc" }, "would overwrite the input");
    await refused({ filter: () => S.kalman() }, "needs a model");
    assert([...Deno.readDirSync(folder)].every(({ name }) => !name.includes("out") && !name.endsWith(".tmp")));
  }));
