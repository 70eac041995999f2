use super::wording::syntax_error;
use crate::render::draw;
use crate::syntax::{Origin, Sources, parse_script};

#[test]
fn any_text_parses_or_gives_an_error_that_can_be_drawn() {
    let pieces: Vec<&str> = "let ,in ,fun ,match ,with ,type ,module ,sig ,struct ,end ,if ,x,M,.,(,),\
        [,],{,},|,;,;;,:,=,->,<-,',\",\\,(*,*),[@,[%,#,~,?,_,0x,1,e,-,é,→,λ,\n, ,\t,\r,\u{2028},%,u{"
        .split(',')
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let text: String =
            (0..random.usize(1..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut sources = Sources::default();
        let source = sources.add(Origin::Toplevel, text.clone());
        if let Err(error) = parse_script(&sources, source) {
            assert!(
                text.get(error.span.start as usize..error.span.end as usize).is_some(),
                "{text:?}"
            );
            let diagnostic = syntax_error(&error, &sources);
            let drawn = draw(&diagnostic, &sources, Default::default());
            assert!(drawn.starts_with("Error: ") && drawn.contains('╭'), "{text:?}: {drawn}");
        }
    }
}
