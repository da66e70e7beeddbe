//! SCPI's grammar and error queue, as every instrument that speaks it has them.

use std::collections::VecDeque;

use super::lines::Lines;
use super::{Io, put};

/// Keywords that a command may leave out.
const OPTIONAL_KEYWORDS: [&str; 7] = ["LEV", "IMM", "AMPL", "DC", "NEXT", "UPP", "SCAL"];
const ERROR_QUEUE_DEPTH: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct ScpiError(pub(super) i32, pub(super) &'static str);

pub(super) const NO_ERROR: ScpiError = ScpiError(0, "No error");
pub(super) const BAD_ARGUMENT: ScpiError = ScpiError(-104, "Data type error");
pub(super) const UNKNOWN_HEADER: ScpiError = ScpiError(-113, "Undefined header");
pub(super) const OUT_OF_RANGE: ScpiError = ScpiError(-222, "Data out of range");

#[derive(Default)]
pub(super) struct Command {
    /// The whole path in short upper-case keywords, with `?` after a query: `SOUR:CURR?`.
    pub(super) header: String,
    pub(super) argument: String,
}

impl Command {
    pub(super) fn number(&self, low: f64, high: f64) -> Result<f64, ScpiError> {
        let number: f64 = self.argument.parse().map_err(|_| BAD_ARGUMENT)?;
        if (low..=high).contains(&number) { Ok(number) } else { Err(OUT_OF_RANGE) }
    }

    pub(super) fn switch(&self) -> Result<bool, ScpiError> {
        switch(&self.argument)
    }

    /// The arguments as short keywords, without quotes.
    pub(super) fn keywords(&self) -> impl Iterator<Item = &str> {
        let bare = |word| str::trim_matches(word, [' ', '"', '\'']).trim_end_matches(":DC");
        self.argument.split(',').map(move |word| short_form(bare(word)))
    }
}

pub(super) fn switch(word: &str) -> Result<bool, ScpiError> {
    match word {
        "ON" | "1" => Ok(true),
        "OFF" | "0" => Ok(false),
        _ => Err(BAD_ARGUMENT),
    }
}

/// Four letters, or three if the fourth is a vowel.
fn short_form(keyword: &str) -> &str {
    match keyword.as_bytes() {
        [_, _, _, fourth, _, ..] => &keyword[..if b"AEIOU".contains(fourth) { 3 } else { 4 }],
        _ => keyword,
    }
}

/// Cuts input into commands, and joins the answers to one line's queries into one reply.
#[derive(Default)]
pub(super) struct Session {
    pub(super) input: Lines,
    line: String,
    /// Where the next command of `line` starts. `None` once the line is done.
    cursor: Option<usize>,
    /// After `;`, a header with no leading colon continues from here.
    path: String,
    reply: String,
    errors: VecDeque<ScpiError>,
}

impl Session {
    /// Starts on the next complete line, if there is one.
    pub(super) fn next_line(&mut self, endings: &[u8]) -> Option<&str> {
        self.input.next_into(&mut self.line, endings).then(|| {
            self.line.make_ascii_uppercase();
            self.path.clear();
            self.cursor = Some(0);
            self.line.as_str()
        })
    }

    /// Fills `command` with the next one of the present line. False at its end.
    pub(super) fn next_command(&mut self, command: &mut Command) -> bool {
        while let Some(start) = self.cursor {
            let end = self.line[start..].find(';').map(|offset| start + offset);
            self.cursor = end.map(|end| end + 1);
            let text = self.line[start..end.unwrap_or(self.line.len())].trim_ascii();
            if !text.is_empty() {
                parse(text, &mut self.path, command);
                return true;
            }
        }
        false
    }

    /// The text to append one query's answer to.
    pub(super) fn answer(&mut self) -> &mut String {
        if !self.reply.is_empty() {
            self.reply.push(';');
        }
        &mut self.reply
    }

    pub(super) fn send_reply(&mut self, delay: std::time::Duration, ending: &str, io: &mut Io) {
        if !self.reply.is_empty() {
            self.reply.push_str(ending);
            io.send_after(delay, self.reply.as_bytes());
            self.reply.clear();
        }
    }

    /// Forgets all input and any answers not yet sent.
    pub(super) fn cancel(&mut self) {
        self.input.clear();
        self.reply.clear();
        self.cursor = None;
    }

    pub(super) fn queue_error(&mut self, error: ScpiError) {
        if self.errors.len() < ERROR_QUEUE_DEPTH {
            self.errors.push_back(error);
        }
    }

    pub(super) fn next_error(&mut self) -> ScpiError {
        self.errors.pop_front().unwrap_or(NO_ERROR)
    }

    /// The commands that are the same on all of them.
    pub(super) fn execute_common(&mut self, command: &Command) -> Result<(), ScpiError> {
        match command.header.as_str() {
            "*CLS" => self.errors.clear(),
            "*OPC?" => self.answer().push('1'),
            "*WAI" => {}
            "SYST:ERR?" => {
                let ScpiError(code, text) = self.next_error();
                put!(*self.answer(), "{code},\"{text}\"");
            }
            _ => return Err(UNKNOWN_HEADER),
        }
        Ok(())
    }
}

fn parse(text: &str, path: &mut String, command: &mut Command) {
    let (header, argument) = text.split_once(' ').unwrap_or((text, ""));
    command.argument.clear();
    command.argument.push_str(argument.trim_ascii());
    command.header.clear();
    if header.starts_with('*') {
        command.header.push_str(header);
        return;
    }
    if !header.starts_with(':') {
        command.header.push_str(path);
    }
    for keyword in header.trim_start_matches(':').trim_end_matches('?').split(':') {
        path.clone_from(&command.header);
        // Channel 1 is the only one, and the default. Any other number makes the header unknown.
        let keyword = keyword.strip_suffix('1').unwrap_or(keyword);
        let keyword =
            if keyword.ends_with(|c: char| c.is_ascii_digit()) { keyword } else { short_form(keyword) };
        if !OPTIONAL_KEYWORDS.contains(&keyword) {
            if !command.header.is_empty() {
                command.header.push(':');
            }
            command.header.push_str(keyword);
        }
    }
    if header.ends_with('?') {
        command.header.push('?');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_become_short_whole_paths() {
        let (mut session, mut command, mut found) = (Session::default(), Command::default(), Vec::new());
        session.input.push(b":source1:current:level 0.05;RANGE 1;*CLS;:OUTPut?;\n");
        session.next_line(b"\n").unwrap();
        while session.next_command(&mut command) {
            found.push(format!("{} {}", command.header, command.argument));
        }
        assert_eq!(found, ["SOUR:CURR 0.05", "SOUR:CURR:RANG 1", "*CLS ", "OUTP? "]);
    }
}
