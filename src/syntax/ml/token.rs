//! The tokens of `.gcl` and `.grad`, and how each is spelled.

/// The kind of a token. The text of a name or a literal is found through its span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Name,
    Int,
    Float,
    Char,
    String,
    /// A name after a backquote, such as `` `nil ``.
    Atom,
    /// The end of the text.
    End,

    // Keywords.
    And,
    As,
    Else,
    False,
    Fun,
    If,
    In,
    Is,
    Let,
    Mod,
    Rec,
    Then,
    True,
    Type,

    // Punctuation.
    OpenParen,
    CloseParen,
    /// `⟨`, which opens the type in the cast `e⟨T⟩`.
    OpenAngle,
    CloseAngle,
    /// `[]`, another way to write the unit value and its type.
    EmptyBrackets,
    OpenBracket,
    CloseBracket,
    Comma,
    Colon,
    DoubleColon,
    Semicolon,
    DoubleSemicolon,
    Dot,
    DotDot,
    Arrow,
    Backslash,

    // Operators.
    Plus,
    Minus,
    Star,
    Slash,
    PlusDot,
    MinusDot,
    StarDot,
    SlashDot,
    Caret,
    /// `@`.
    At,
    Percent,
    Bang,
    ColonEqual,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    EqualEqual,
    LessTilde,
    LessColon,
    /// `[=` or `⊑`.
    AsPrecise,
    AndAnd,
    BarBar,
    /// `|>`.
    Pipe,

    // The symbols of types.
    Question,
    Bar,
    Ampersand,
    Tilde,
    CirclePlus,
    /// `𝟘`.
    EmptyType,
    /// `𝟙`.
    AnyType,
    /// `⊥`, the exponent of a cast that no function passes.
    Bottom,
}

/// The keywords of both languages.
pub const KEYWORDS: &[(&str, Token)] = &[
    ("and", Token::And),
    ("else", Token::Else),
    ("fun", Token::Fun),
    ("if", Token::If),
    ("in", Token::In),
    ("let", Token::Let),
    ("mod", Token::Mod),
    ("rec", Token::Rec),
    ("then", Token::Then),
];

/// The further keywords of `.grad`, which are ordinary names in `.gcl`.
pub const GRAD_KEYWORDS: &[(&str, Token)] = &[
    ("as", Token::As),
    ("false", Token::False),
    ("is", Token::Is),
    ("true", Token::True),
    ("type", Token::Type),
];

/// The tokens that are not words. The lexer takes the first spelling that matches, so each stands
/// before its prefixes. Messages use a token's first spelling, so the papers' symbols stand last.
pub const SYMBOLS: &[(&str, Token)] = &[
    ("(+)", Token::CirclePlus),
    ("(", Token::OpenParen),
    (")", Token::CloseParen),
    (",", Token::Comma),
    ("[]", Token::EmptyBrackets),
    ("->", Token::Arrow),
    (";;", Token::DoubleSemicolon),
    ("::", Token::DoubleColon),
    ("<:", Token::LessColon),
    ("[=", Token::AsPrecise),
    (":=", Token::ColonEqual),
    ("..", Token::DotDot),
    ("+.", Token::PlusDot),
    ("-.", Token::MinusDot),
    ("*.", Token::StarDot),
    ("/.", Token::SlashDot),
    ("<>", Token::NotEqual),
    ("<=", Token::LessEqual),
    (">=", Token::GreaterEqual),
    ("==", Token::EqualEqual),
    ("<~", Token::LessTilde),
    ("&&", Token::AndAnd),
    ("||", Token::BarBar),
    ("|>", Token::Pipe),
    ("[", Token::OpenBracket),
    ("]", Token::CloseBracket),
    ("=", Token::Equal),
    (":", Token::Colon),
    (";", Token::Semicolon),
    (".", Token::Dot),
    ("\\", Token::Backslash),
    ("+", Token::Plus),
    ("-", Token::Minus),
    ("*", Token::Star),
    ("/", Token::Slash),
    ("^", Token::Caret),
    ("@", Token::At),
    ("%", Token::Percent),
    ("!", Token::Bang),
    ("<", Token::Less),
    (">", Token::Greater),
    ("?", Token::Question),
    ("|", Token::Bar),
    ("&", Token::Ampersand),
    ("~", Token::Tilde),
    ("⟨", Token::OpenAngle),
    ("⟩", Token::CloseAngle),
    ("→", Token::Arrow),
    ("λ", Token::Fun),
    ("∨", Token::Bar),
    ("∧", Token::Ampersand),
    ("¬", Token::Tilde),
    ("×", Token::Star),
    ("⊕", Token::CirclePlus),
    ("⋆", Token::Question),
    ("𝟘", Token::EmptyType),
    ("𝟙", Token::AnyType),
    ("−.", Token::MinusDot),
    ("−", Token::Minus),
    ("≤", Token::LessEqual),
    ("≥", Token::GreaterEqual),
    ("≠", Token::NotEqual),
    ("⊑", Token::AsPrecise),
    ("∼", Token::Tilde),
    ("⊥", Token::Bottom),
    ("≲", Token::LessTilde),
];

impl Token {
    /// How an error names a token that was expected.
    pub fn description(self) -> String {
        let mut spellings = KEYWORDS.iter().chain(GRAD_KEYWORDS).chain(SYMBOLS);
        if let Some((spelling, _)) = spellings.find(|(_, token)| *token == self) {
            return format!("`{spelling}`");
        }
        match self {
            Token::End => "the end of the text".to_owned(),
            Token::Int => "an integer".to_owned(),
            _ => "a name".to_owned(),
        }
    }
}
