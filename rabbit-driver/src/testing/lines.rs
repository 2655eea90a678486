//! The lines that an analyzer prints, such as `pre Run @ a = {x, y}`.

/// The result that a line is of.
pub fn result_name(line: &str) -> &str {
    let line = line.trim();
    let side = line.strip_prefix("pre ").or(line.strip_prefix("post "));
    let rest = side.filter(|rest| !rest.starts_with(['=', '@'])).unwrap_or(line);
    rest.split(' ').next().unwrap_or_default()
}

/// What a line gives the value or the type of, in canonical form.
pub fn subject(line: &str) -> String {
    let is_separator = |&(offset, _, is_quoted): &(usize, char, bool)| {
        !is_quoted && [" = ", " : "].iter().any(|it| line[offset..].starts_with(it))
    };
    canonical(
        &line[..characters(line).find(is_separator).map_or(line.len(), |(offset, ..)| offset)],
    )
}

/// `line` without spaces, and with the items between each pair of braces sorted.
pub fn canonical(line: &str) -> String {
    let mut open = vec![vec![String::new()]];
    for (_, c, is_quoted) in characters(line) {
        let text = match c {
            _ if is_quoted => c.to_string(),
            ' ' | '\t' => continue,
            '{' | '(' => {
                open.push(vec![String::new()]);
                continue;
            }
            ',' => {
                open.last_mut().expect("the line is open").push(String::new());
                continue;
            }
            '}' | ')' if open.len() > 1 => {
                let mut items = open.pop().expect("a bracket is open");
                if c == '}' {
                    items.sort();
                }
                format!("{c}{}{c}", items.join(","))
            }
            _ => c.to_string(),
        };
        open.last_mut()
            .and_then(|items| items.last_mut())
            .expect("an item is open")
            .push_str(&text);
    }
    open.concat().join(",")
}

/// Each character with its offset, and whether it is within quotes.
fn characters(line: &str) -> impl Iterator<Item = (usize, char, bool)> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    line.char_indices().map(move |(offset, c)| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        (offset, c, is_quoted)
    })
}
