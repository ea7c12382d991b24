//! The parser and the printer, on every construct.

use stt_lang::{Module, ParseError};

const EVERYTHING: &str = r#"module 'my module'
file "a\22;b.erl"
behaviour gen_server
record book(title, 'the author')
server 'global'
server global 'shop'

fn Data(a, m) = {'case'(a), [1, -2.5, 1e300, 99999999999999999999 | "é\A;"], ~"\0;ÿ", [?], #m{'k' := #{1 => []}}}

fn lifted(a) local native from Data/2 = choice($lifted(a), lists::'+'(a), remote a, 'f' with (), unsupported(again))

fn Control(a) =
  let x, y = values(apply fun Data/2(a) with (a), raise) in
  let = <<a / integer size 8 signed little, x / bits unit 8>> in
  case x, y of
  | z = book(_, 'b'), [{}, 1 | t] when erlang::is_atom(z) -> fail badarg
  | #{a := v}, <<n / utf8, _ / float size n>> ->
    try v
    of w -> w
    catch c, r, t -> reraise
    end
  | ?(u), [] ->
    case of
    | when u -> u
    end
  else function_clause
  end
"#;

fn parse(text: &str) -> Result<Module, ParseError> {
    Module::parse(text.into(), "m.stt")
}

#[test]
fn every_construct_prints_as_it_is_written() -> Result<(), ParseError> {
    assert_eq!(parse(EVERYTHING)?.to_string(), EVERYTHING);
    Ok(())
}

#[test]
fn locations_survive_printing() -> Result<(), ParseError> {
    let module = parse(&EVERYTHING.replace("file ", "% ").replace("raise)", "@7:8:1 raise)"))?;
    let again = parse(&format!("{module:#}"))?;
    assert_eq!(again.header(), module.header());
    for index in 0..module.signatures().len() {
        assert_eq!(again.function(index)?, module.function(index)?);
    }
    Ok(())
}

#[test]
fn an_error_has_a_place_and_a_cause() {
    for (text, expected) in [
        ("fn F(a) =\n  succ(a", "2:9: expected `)`, found the end of the definition"),
        ("fn F(a) = b", "1:12: the variable b is not bound; a constructor is written b()"),
        ("fn F(a) = G(a)", "1:15: the function G/1 is not defined"),
        ("fn F(a) = case a, a of | b -> b end", "1:28: this clause needs 2 patterns, one a subject"),
        ("fun F(a) = a", "1:1: expected a declaration, or `fn` at the start of a line, found 'f'"),
    ] {
        assert_eq!(parse(text).err().map(|error| error.to_string()).as_deref(), Some(expected));
    }
}

#[test]
fn the_normal_form_has_cases_only_on_variables_and_outside_data() -> Result<(), ParseError> {
    let normal = parse("fn F(a) = let b = F(a) in succ(case F(b) of | c -> c end)")?.normalised()?;
    let expected = "module m
file \"m.stt\"

fn F(a) = $'F/1#3'(a, F(a))

fn 'F/1#1'(a, b, _1) local from F/1 =
  case _1 of
  | c -> c
  end

fn 'F/1#2'(a, b) local from F/1 = $'F/1#1'(a, b, F(b))

fn 'F/1#3'(a, b) local from F/1 = succ($'F/1#2'(a, b))
";
    assert_eq!(normal.to_string(), expected);
    Ok(())
}
