//! The line breaks of a saved model.

/// Breaks compact JSON into a line for each top-level key and for each entry under such a key. The
/// result suits a diff, and is far shorter than with a line for each number.
pub(super) fn lay_out(compact: &str) -> String {
    let mut text = String::with_capacity(compact.len() * 11 / 10);
    let (mut depth, mut in_string, mut escaped, mut previous) = (0_usize, false, false, ' ');
    let new_line = |text: &mut String, depth| text.extend(["\n", &"  ".repeat(depth)]);
    for c in compact.chars() {
        let is_close = !in_string && "}]".contains(c);
        let after_open = !in_string && "{[".contains(previous);
        if depth <= 2 && is_close != after_open {
            new_line(&mut text, depth - usize::from(is_close));
        }
        text.push(c);
        match c {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '{' | '[' => depth += 1,
            '}' | ']' => depth -= 1,
            ',' if depth <= 2 => new_line(&mut text, depth),
            ',' | ':' => text.push(' '),
            _ => {}
        }
        previous = c;
    }
    text + "\n"
}
