//! Parses a `ros2msg` definition: the text of a `.msg` file, and then for each type that it uses a
//! line of `=`, a line `MSG: package/Name`, and that type's text.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{limits, quoted};

const TIME: &str = "builtin_interfaces/Time";
const DURATION: &str = "builtin_interfaces/Duration";
const HEADER: &str = "std_msgs/Header";

/// A type whose values all have the same size.
#[derive(Clone, Copy)]
pub enum Primitive {
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Primitive {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "bool" => Self::Bool,
            "int8" => Self::I8,
            "uint8" | "byte" | "char" => Self::U8,
            "int16" => Self::I16,
            "uint16" => Self::U16,
            "int32" => Self::I32,
            "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float32" => Self::F32,
            "float64" => Self::F64,
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// The type of a field, or of its elements if it is an array.
pub enum Type {
    Primitive(Primitive),
    String,
    WideString,
    Message(Rc<MessageType>),
}

/// How many values a field has.
#[derive(Clone, Copy)]
pub enum Count {
    One,
    /// Never zero, so that every value takes at least a byte.
    Fixed(usize),
    /// The message gives the number.
    Sequence {
        bound: Option<usize>,
    },
}

pub struct Field {
    pub name: String,
    pub element: Type,
    pub count: Count,
}

#[derive(Default)]
pub struct MessageType {
    pub fields: Vec<Field>,
    /// The levels of types inside it.
    depth: usize,
    /// Its fields and those of its inner types, counted at each use.
    expanded_fields: usize,
    longest_path: usize,
}

impl MessageType {
    /// Parses the definition `text` of the type `name`. Types that it does not use are not read.
    pub fn parse(name: &str, text: &str) -> Result<Rc<Self>, String> {
        let name = without_msg(name);
        let mut parser = Parser::new(&name, text);
        parser.message_type(&name)
    }

    fn push(&mut self, field: Field) -> Result<(), String> {
        let mut path_bytes = ".".len() + field.name.len();
        self.expanded_fields += 1;
        if let Type::Message(inner) = &field.element {
            self.depth = self.depth.max(inner.depth + 1);
            self.expanded_fields += inner.expanded_fields;
            path_bytes += inner.longest_path;
        }
        self.longest_path = self.longest_path.max(path_bytes);
        self.fields.push(field);

        if self.depth >= limits::BAG_NESTING {
            return Err(too_deep());
        }
        if self.expanded_fields > limits::BAG_TYPE_FIELDS {
            return Err(format!("it has over {} fields", limits::BAG_TYPE_FIELDS));
        }
        if self.longest_path > limits::BAG_NAME_BYTES {
            let limit = limits::BAG_NAME_BYTES;
            return Err(format!("the path of a field is longer than {limit} bytes"));
        }
        Ok(())
    }
}

fn too_deep() -> String {
    format!("its types are nested over {} deep", limits::BAG_NESTING)
}

/// `package/msg/Name` and `package/Name` are one type.
fn without_msg(name: &str) -> String {
    name.replacen("/msg/", "/", 1)
}

fn without_package(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

/// The text of a type that some writers take as known.
fn built_in(name: &str) -> Option<&'static str> {
    match name {
        TIME | DURATION => Some("int32 sec\nuint32 nanosec"),
        HEADER => Some("builtin_interfaces/Time stamp\nstring frame_id"),
        _ => None,
    }
}

/// The text of each type in a definition, by its name.
fn sections<'a>(root: &str, text: &'a str) -> FxHashMap<String, &'a str> {
    let mut sections = FxHashMap::default();
    let mut name = Some(root.to_owned());
    let mut start = 0;
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        let content = line.trim();
        let is_separator = content.len() >= 3 && content.bytes().all(|byte| byte == b'=');
        if is_separator && let Some(finished) = name.take() {
            sections.entry(finished).or_insert(&text[start..end]);
        }
        end += line.len();
        if name.is_none()
            && let Some(next) = content.strip_prefix("MSG:")
        {
            name = Some(without_msg(next.trim()));
            start = end;
        }
    }
    if let Some(last) = name {
        sections.entry(last).or_insert(&text[start..]);
    }
    sections
}

/// A line that declares a field.
struct Declaration<'a> {
    type_name: &'a str,
    count: Count,
    name: &'a str,
}

impl<'a> Declaration<'a> {
    /// `None` for a comment or a constant, which take no room in a message.
    fn parse(line: &'a str) -> Result<Option<Self>, String> {
        // A `#` may also be inside a default value, but nothing after the name is needed.
        let line = line.split('#').next().unwrap_or_default().trim();
        if line.is_empty() {
            return Ok(None);
        }
        let malformed = || format!("{} is neither a field nor a constant", quoted(line));
        let (written_type, rest) = line.split_once(char::is_whitespace).ok_or_else(malformed)?;
        let rest = rest.trim_start();
        let after_name = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let name = &rest[..rest.len() - after_name.len()];
        if after_name.trim_start().starts_with('=') {
            return Ok(None);
        }
        if name.is_empty() || after_name.starts_with(|c: char| !c.is_whitespace()) {
            return Err(malformed());
        }

        let brackets_at = written_type.find('[').unwrap_or(written_type.len());
        let (element, brackets) = written_type.split_at(brackets_at);
        Ok(Some(Self {
            // The bound of a string does not change how it is stored.
            type_name: element.split("<=").next().unwrap_or_default(),
            count: parse_count(brackets).ok_or_else(malformed)?,
            name,
        }))
    }
}

/// Reads nothing, `[3]`, `[]` or `[<=3]`.
fn parse_count(brackets: &str) -> Option<Count> {
    if brackets.is_empty() {
        return Some(Count::One);
    }
    let inside = brackets.strip_prefix('[')?.strip_suffix(']')?;
    if inside.is_empty() {
        return Some(Count::Sequence { bound: None });
    }
    if let Some(bound) = inside.strip_prefix("<=") {
        let bound = Some(bound.parse().ok()?);
        return Some(Count::Sequence { bound });
    }
    match inside.parse().ok()? {
        0 => None,
        length => Some(Count::Fixed(length)),
    }
}

struct Parser<'a> {
    sections: FxHashMap<String, &'a str>,
    /// The full name for each name without a package, or `None` if several packages have it.
    full_names: FxHashMap<String, Option<String>>,
    parsed: FxHashMap<String, Rc<MessageType>>,
    /// The types being parsed, outermost first.
    open: Vec<String>,
}

impl<'a> Parser<'a> {
    fn new(root: &str, text: &'a str) -> Self {
        let sections = sections(root, text.trim_start_matches('\u{feff}'));
        let mut full_names = FxHashMap::default();
        for name in sections.keys().filter(|name| *name != root) {
            full_names
                .entry(without_package(name).to_owned())
                .and_modify(|ambiguous| *ambiguous = None)
                .or_insert_with(|| Some(name.clone()));
        }
        Self {
            sections,
            full_names,
            parsed: FxHashMap::default(),
            open: Vec::new(),
        }
    }

    fn message_type(&mut self, name: &str) -> Result<Rc<MessageType>, String> {
        if let Some(known) = self.parsed.get(name) {
            return Ok(Rc::clone(known));
        }
        if self.open.iter().any(|outer| outer == name) {
            return Err(format!("the type {} contains itself", quoted(name)));
        }
        if self.open.len() >= limits::BAG_NESTING {
            return Err(too_deep());
        }
        if name.len() > limits::BAG_NAME_BYTES {
            return Err(format!("the name {} is too long", quoted(name)));
        }
        let Some(text) = self.sections.get(name).copied().or(built_in(name)) else {
            return Err(format!("the type {} is not defined", quoted(name)));
        };
        self.open.push(name.to_owned());
        let parsed = Rc::new(self.fields(name, text)?);
        self.open.pop();
        self.parsed.insert(name.to_owned(), Rc::clone(&parsed));
        Ok(parsed)
    }

    fn fields(&mut self, owner: &str, text: &str) -> Result<MessageType, String> {
        let mut message_type = MessageType::default();
        let mut names = FxHashSet::default();
        for line in text.lines() {
            let Some(declared) = Declaration::parse(line)? else {
                continue;
            };
            if !names.insert(declared.name) {
                return Err(format!("two fields are named {}", quoted(declared.name)));
            }
            message_type.push(Field {
                name: declared.name.to_owned(),
                element: self.element_type(owner, declared.type_name)?,
                count: declared.count,
            })?;
        }
        Ok(message_type)
    }

    fn element_type(&mut self, owner: &str, written: &str) -> Result<Type, String> {
        if let Some(primitive) = Primitive::named(written) {
            return Ok(Type::Primitive(primitive));
        }
        let name = match written {
            "string" => return Ok(Type::String),
            "wstring" => return Ok(Type::WideString),
            "time" => TIME.to_owned(),
            "duration" => DURATION.to_owned(),
            _ => self.full_name(owner, written),
        };
        self.message_type(&name).map(Type::Message)
    }

    /// The type that `written` means in a field of `owner`. Its own package comes first.
    fn full_name(&self, owner: &str, written: &str) -> String {
        if written.contains('/') {
            return without_msg(written);
        }
        let package = owner.split('/').next().unwrap_or_default();
        let sibling = format!("{package}/{written}");
        if self.sections.contains_key(&sibling) {
            return sibling;
        }
        if written == "Header" {
            return HEADER.to_owned();
        }
        match self.full_names.get(written) {
            Some(Some(only)) => only.clone(),
            _ => sibling,
        }
    }
}
