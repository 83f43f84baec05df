//! Files of queries and of agents, as spreadsheets save them.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;
use glam::DVec3;
use mc_field::internal::{files, text};

const COLUMNS: [&str; 6] = ["from_x", "from_y", "from_z", "to_x", "to_y", "to_z"];
/// Those that a file of agents may have too.
const EXTRAS: [&str; 3] = ["speed", "methods", "size"];
/// Some four million queries.
const MAX_BYTES: u64 = 256 << 20;
/// How many lines a title or comments may take above the header.
const MAX_PREAMBLE: usize = 64;

/// A query or an agent. What the file does not give is empty.
pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) trip: [DVec3; 2],
    pub(crate) speed: Option<f64>,
    pub(crate) methods: String,
    pub(crate) size: String,
}

/// Each query's start and goal. The file may be a pipe.
pub(crate) fn read(path: &Path) -> Result<Vec<[DVec3; 2]>> {
    Ok(parse(&bytes_of(path)?, false)?.into_iter().map(|row| row.trip).collect())
}

pub(crate) fn read_agents(path: &Path) -> Result<Vec<Row>> {
    parse(&bytes_of(path)?, true)
}

fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    Ok(files::read_stream(&file, file.metadata()?.len(), MAX_BYTES)?)
}

/// Other columns are ignored, and so are the [`EXTRAS`] unless it is `of_agents`.
pub(crate) fn parse(bytes: &[u8], of_agents: bool) -> Result<Vec<Row>> {
    let text = text::decode(bytes);
    let header = Header::find(&text)
        .with_context(|| format!("it has no header with the columns {}", COLUMNS.join(",")))?;
    let (rows, mut numbers) =
        (&text[header.end..], Numbers { delimiter: header.delimiter, marks: [None; 2] });

    let (mut queries, mut line, mut counted) = (Vec::new(), header.line + 1, 0);
    for record in records(rows, header.delimiter) {
        let record = record?;
        // The reader's own count is off where it has skipped blank lines.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = rows.len() - rows[start..].trim_start_matches('\n').len();
        line += rows[counted..start].matches('\n').count();
        counted = start;

        if record.iter().all(str::is_empty) || is_comment(&record) && header.places.contains(&0) {
            continue;
        }
        let mut values = [0.0; 6];
        for ((value, place), name) in values.iter_mut().zip(header.places).zip(COLUMNS) {
            let field = record.get(place).unwrap_or_default();
            *value = numbers
                .parse(field, line)
                .with_context(|| format!("line {line}: {name} is {:?}", text::excerpt(field)))?;
        }
        ensure!(
            !header.is_split_at_decimals(&record),
            "line {line}: it has {} fields and the header {}; with decimal commas, separate fields by semicolons",
            record.len(),
            header.width
        );
        let extra = |place: Option<usize>| {
            record.get(place.filter(|_| of_agents)?).map(|field| field.trim_matches('"'))
        };
        let [speed, methods, size] = header.extras.map(|place| extra(place).unwrap_or_default());
        let speed = (!speed.is_empty())
            .then(|| numbers.parse(speed, line))
            .transpose()
            .with_context(|| format!("line {line}: speed is {:?}", text::excerpt(speed)))?;
        let trip = [&values[..3], &values[3..]].map(DVec3::from_slice);
        queries.push(Row { line, trip, speed, methods: methods.into(), size: size.into() });
    }
    Ok(queries)
}

/// A spreadsheet's errors, such as `#DIV/0!` and `#####`, start as comments do.
fn is_comment(record: &StringRecord) -> bool {
    let is_error = |rest: &str| {
        record.len() >= COLUMNS.len()
            && rest.starts_with(|first: char| first.is_uppercase() || "#¡¿".contains(first))
            && !rest.contains(|letter: char| letter.is_lowercase() || letter == ' ')
    };
    record[0].strip_prefix('#').is_some_and(|rest| !is_error(rest))
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = csv::Result<StringRecord>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    builder.from_reader(text.as_bytes()).into_records()
}

struct Header {
    /// Its line's number, and where that ends in the text.
    line: usize,
    end: usize,
    delimiter: u8,
    width: usize,
    /// Where each of `COLUMNS` is, and of `EXTRAS`.
    places: [usize; 6],
    extras: [Option<usize>; 3],
}

impl Header {
    fn find(text: &str) -> Option<Self> {
        let mut end = 0;
        (1..=MAX_PREAMBLE).zip(text.split_inclusive('\n')).find_map(|(line, content)| {
            end += content.len();
            content.to_ascii_lowercase().contains("from").then_some(())?;
            b",;\t|".iter().find_map(|&delimiter| {
                let names = records(content, delimiter).next()?.ok()?;
                let is_called = |name: &str, wanted| {
                    name.trim_matches(['"', '#', ' '])
                        .replace(' ', "_")
                        .eq_ignore_ascii_case(wanted)
                };
                let place = |wanted| names.iter().position(|name| is_called(name, wanted));
                let places = COLUMNS.into_iter().map(place);
                let places = places.collect::<Option<Vec<usize>>>()?.try_into().ok()?;
                Some(Self {
                    line,
                    end,
                    delimiter,
                    width: names.len(),
                    places,
                    extras: EXTRAS.map(place),
                })
            })
        })
    }

    /// Whether unquoted decimal commas have cut a row's numbers in two.
    fn is_split_at_decimals(&self, record: &StringRecord) -> bool {
        let is_whole = |field: &str| field.parse::<i64>().is_ok();
        let width = record
            .iter()
            .enumerate()
            .filter(|(_, field)| !field.is_empty())
            .last()
            .map_or(0, |(last, _)| last + 1);
        self.delimiter == b','
            && width > self.width
            && self.places.iter().chain([&6]).all(|&place| record.get(place).is_some_and(is_whole))
    }
}

/// Reads a file's numbers, which have decimal points or decimal commas but not both.
struct Numbers {
    delimiter: u8,
    /// The first line with a point, and the first with a comma.
    marks: [Option<usize>; 2],
}

impl Numbers {
    fn parse(&mut self, field: &str, line: usize) -> Result<f64> {
        let field = field.trim_matches('"');
        let number = field.replacen(',', ".", 1).replacen('\u{2212}', "-", 1).parse().ok();
        let number = number
            .filter(|number: &f64| number.is_finite())
            .context("it is not a finite number")?;

        let Some((whole, fraction)) = field.split_once(['.', ',']) else { return Ok(number) };
        let has_comma = field.contains(',');
        let whole = whole.trim_start_matches(['-', '+']);
        let may_be_thousands =
            fraction.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
        ensure!(
            !(has_comma && may_be_thousands && self.delimiter == b',' && self.marks[1].is_none()),
            "its comma may mark decimals or thousands; write it with a point, or without the comma"
        );
        self.marks[usize::from(has_comma)].get_or_insert(line);
        if let [Some(point), Some(comma)] = self.marks {
            bail!(
                "line {point} has a decimal point and line {comma} a decimal comma; use one, and no thousands separator"
            );
        }
        Ok(number)
    }
}
