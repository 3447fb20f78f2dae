"""Checks `sextant analyze` against xarray, netCDF4 and ncdump, in both directions.

Files that xarray writes, in every format, are analysed. The outputs must open in xarray and ncdump with the same header,
and must equal an LETKF written here in NumPy. DENO names the Deno executable if it is not on the path.
"""
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

ROOT = Path(__file__).resolve().parents[2]
SUPPORT, VERTICAL, MEMBERS = 4000.0, 500.0, 6
random = np.random.default_rng(1)
lon, lat, lev = np.arange(-180, 180, 30.0), np.arange(90, -91, -30.0), np.array([850.0, 500.0])
# variable, lon, lat, z, value: across the date line, at a pole, and between levels
OBSERVATIONS = [("t", 170.0, 40.0, 700.0, 281.0), ("t", 200.0, -90.0, 500.0, 279.0), ("ps", 15.0, 5.0, np.nan, 1002.0)]


def ensemble():
    t = 280 + random.normal(size=(MEMBERS, 2, 7, 12))
    t[:, 0, 1, 3:5] = np.nan
    variables = {
        "t": (("member", "lev", "lat", "lon"), t, {"units": "K", "long_name": "température"}),
        "ps": (("member", "lon", "lat"), 1000 + random.normal(size=(MEMBERS, 12, 7)), {"units": "hPa"}),
        "orography": (("lat", "lon"), random.normal(size=(7, 12))),
    }
    coordinates = {
        "member": np.arange(MEMBERS, dtype="i4"),
        "lev": ("lev", lev, {"units": "hPa"}),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }
    return xr.Dataset(variables, coordinates, {"title": "A trial"})


def taper(distance, support):
    r = np.maximum(2 * np.abs(distance) / support, 1e-300)
    inner = -(r**5) / 4 + r**4 / 2 + 5 * r**3 / 8 - 5 * r**2 / 3 + 1
    outer = r**5 / 12 - r**4 / 2 + 5 * r**3 / 8 + 5 * r**2 / 3 - 5 * r + 4 - 2 / (3 * r)
    return np.where(r <= 1, inner, np.where(r < 2, outer, 0))


def predicted(data, name, x, y, z):
    def along(values, axis, at, period=None):
        order = np.argsort(axis)
        return np.apply_along_axis(lambda line: np.interp(at, axis[order], line[order], period=period), -1, values)

    level = along(along(data[name].transpose("member", ..., "lat", "lon").values, lon, x, 360), lat, y)
    return level if np.isnan(z) else along(level, lev, z)


def letkf(data, name):
    seen = np.array([predicted(data, *row[:4]) for row in OBSERVATIONS])
    x, y, z, values = np.array([row[1:] for row in OBSERVATIONS]).T
    anomalies, field = seen - seen.mean(1, keepdims=True), data[name].transpose(..., "lat", "lon", "member")
    result = field.values.astype(float)
    for index in np.ndindex(result.shape[:-1]):
        a, b = np.radians(lat[index[-2]]), np.radians(y)
        cosine = np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(np.radians(x - lon[index[-1]]))
        weights = taper(6371 * np.arccos(np.clip(cosine, -1, 1)), SUPPORT)
        if len(index) == 3:
            weights = weights * taper(np.nan_to_num(z - lev[index[0]]), VERTICAL)
        spectrum, vectors = np.linalg.eigh((MEMBERS - 1) * np.eye(MEMBERS) + (anomalies.T * weights) @ anomalies)
        shift = (vectors / spectrum) @ vectors.T @ (anomalies.T * weights) @ (values - seen.mean(1))
        root = (vectors * np.sqrt((MEMBERS - 1) / spectrum)) @ vectors.T
        result[index] = result[index].mean() + (result[index] - result[index].mean()) @ (root + shift[:, None])
    return field.copy(data=result).transpose(*data[name].dims)


def analyze(folder, inputs, out, *flags):
    command = [os.environ.get("DENO", "deno"), "run", "-A", ROOT / "scripts/sextant.ts", "analyze", "--json"]
    files = ["--ensemble", *inputs, "--observations", "obs.csv", "--out", out]
    done = subprocess.run([*command, *files, *flags], cwd=folder, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def header(path):
    dump = subprocess.run(["ncdump", "-h", path], check=True, capture_output=True, text=True).stdout
    return sorted(line for line in dump.splitlines()[1:] if "scale_factor" not in line and "add_offset" not in line)


def compare(label, before, after, tolerance):
    for name in ("t", "ps"):
        np.testing.assert_allclose(after[name].transpose(*before[name].dims), letkf(before, name), rtol=0, atol=tolerance)
        assert float(abs(after[name] - before[name]).max()) > 0.1
    xr.testing.assert_identical(after.drop_vars(["t", "ps"]), before.drop_vars(["t", "ps"]))
    print(f"{label}: agrees")


LOCAL = ["--filter", "letkf", "--support", str(SUPPORT), "--vertical-support", str(VERTICAL)]
PACKED = {"dtype": "i2", "scale_factor": 2e-4, "add_offset": 280.0, "_FillValue": -32767}
FORMS = [
    ("classic", {"format": "NETCDF3_CLASSIC", "unlimited_dims": ["member"]}, 1e-9),
    ("64-bit", {"format": "NETCDF3_64BIT", "encoding": {"t": {"dtype": "f4", "_FillValue": -999.0}}}, 1e-4),
    ("classic, packed", {"format": "NETCDF3_CLASSIC", "encoding": {"t": PACKED}}, 2e-4),
    ("CDF-5", {"format": "NETCDF4"}, 1e-9),
    ("NetCDF-4", {"format": "NETCDF4", "unlimited_dims": ["lev"]}, 1e-9),
    ("NetCDF-4 classic, compressed and packed", {"format": "NETCDF4_CLASSIC", "encoding": {"t": {**PACKED, "zlib": True}}}, 2e-4),
]

with tempfile.TemporaryDirectory() as name:
    folder, data = Path(name), ensemble()
    rows = "".join(f"{','.join(map(str, row))},1\n" for row in OBSERVATIONS)
    (folder / "obs.csv").write_text(f"variable,lon,lat,z,value,error_std\n{rows}")
    for k, (label, options, tolerance) in enumerate(FORMS):
        source, target = folder / f"in{k}.nc", folder / f"out{k}.nc"
        if label == "CDF-5":
            subprocess.run(["nccopy", "-k", "cdf5", folder / "in1.nc", source], check=True)
            tolerance = 1e-4
        else:
            data.to_netcdf(source, **options)
        analyze(folder, [source], target, *LOCAL)
        assert header(source) == header(target)
        compare(label, xr.load_dataset(source), xr.load_dataset(target), tolerance)

    names = [f"member{j}.nc" for j in range(MEMBERS)]
    for j, member in enumerate(names):
        data.isel(member=j).to_netcdf(folder / member, encoding={"t": {"_FillValue": -999.0 if j == 2 else np.nan}})
    analyze(folder, names, "members", *LOCAL)
    joined = xr.concat([xr.load_dataset(folder / "members" / member) for member in names], "member", data_vars=["t", "ps"])
    compare("a file for each member", data, joined.assign(orography=joined.orography.isel(member=0, drop=True)), 1e-9)

    # Inflation takes the values past their packing, which must then widen.
    analyze(folder, ["in5.nc"], "wide.nc", "--filter", "letkf", "--support", "1", "--inflation", "4")
    before, after = (xr.load_dataset(folder / path).t for path in ("in5.nc", "wide.nc"))
    far = {"lat": [4, 5]}
    np.testing.assert_allclose(after[far], (4 * before - 3 * before.mean("member"))[far], rtol=0, atol=1e-3)
    assert header(folder / "wide.nc") == header(folder / "in5.nc") and float(abs(after - 280).max()) > 7
    print("a wider packing: agrees")

    # On a curvilinear grid an observation is taken from the nearest point.
    grid = {"nav_lon": (("j", "i"), lon + lat[:, None] / 10), "nav_lat": (("j", "i"), 0.8 * lat[:, None] + lon / 50)}
    xr.Dataset({"ps": (("ens", "j", "i"), data.ps.transpose("member", "lat", "lon").values)}, grid).to_netcdf(folder / "ocean.nc")
    (folder / "obs.csv").write_text("lon,lat,value,error_std\n31,1,1002,1\n")
    innovation = analyze(folder, ["ocean.nc"], "ocean_out.nc", "--filter", "etkf")["innovations"]["mean"]
    np.testing.assert_allclose(innovation, 1002 - data.ps[:, 7, 3].mean())
    print("a curvilinear grid: agrees")
