import { Graph, type LoadOptions } from "gsparql/worker";
import airportsUrl from "vega-datasets/data/airports.csv?url";
import routesUrl from "vega-datasets/data/flights-airport.csv?url";
import { FLIGHT_EXAMPLES } from "./flights-examples.ts";
import type { SampleGraph } from "./types.ts";

const EARTH_RADIUS_MILES = 3958.8;

type Place = [latitude: number, longitude: number];

export async function openFlights(options: LoadOptions): Promise<SampleGraph> {
  const [airports, routes] = await Promise.all([airportsUrl, routesUrl].map((url) => download(url, options)));
  const files = [
    { name: "Airport.csv", data: airports },
    { name: "route.csv", data: withMiles(routes, airports) },
  ];
  return {
    engine: await Graph.load(files, options),
    tour: {
      about:
        "Airports, joined by the routes flown in 2008. A route has a count of flights and a length in miles.",
      credit:
        "Public data of the US Federal Aviation Administration and Bureau of Transportation Statistics, by way of vega-datasets. Miles are great-circle distances, computed here.",
      caption: "iata",
      examples: FLIGHT_EXAMPLES,
    },
  };
}

async function download(url: string, { signal }: LoadOptions): Promise<string> {
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Error(`The site answered ${response.status} for the sample's data.`);
  return response.text();
}

/** Gives cheapest paths something to add up. The cells read here are at the ends of a row, clear of any quoted comma. */
function withMiles(routes: string, airports: string): string {
  const cellsOf = (table: string) =>
    table
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
  const places = new Map(cellsOf(airports).map((cells) => [cells[0], cells.slice(-2).map(Number) as Place]));
  const [header, ...rows] = cellsOf(routes);
  const measured = rows.map((cells) => {
    const from = places.get(cells[0]);
    const to = places.get(cells[1]);
    return [...cells, from && to ? Math.round(milesBetween(from, to)) : ""];
  });
  return [[...header, "miles"], ...measured].join("\n");
}

/** The haversine formula. */
function milesBetween(from: Place, to: Place): number {
  const [lat1, lon1, lat2, lon2] = [...from, ...to].map((degrees) => (degrees * Math.PI) / 180);
  const haversine = (angle: number) => Math.sin(angle / 2) ** 2;
  const h = haversine(lat2 - lat1) + Math.cos(lat1) * Math.cos(lat2) * haversine(lon2 - lon1);
  return 2 * EARTH_RADIUS_MILES * Math.asin(Math.sqrt(h));
}
