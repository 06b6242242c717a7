//! For one released item, code that uses it with the types it was declared with.

use proc_macro2::{Group, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::parse::ParseStream;
use syn::{Attribute, Expr, FnArg, Generics, Ident, ImplItem, Item, ItemImpl, ItemTrait};
use syn::{Macro, Signature, Token, TraitItem, Visibility, parse_quote};

/// The released types that are `Send` but not `Sync`. All the others are both.
const NOT_SYNC: [&str; 5] = ["Batches", "Builder", "Drivers", "Reader", "Source"];

pub(super) fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// Whether an item is `#[doc(hidden)]`, and so no part of the API.
pub(super) fn is_hidden(attributes: &[Attribute]) -> bool {
    let hidden: Attribute = parse_quote!(#[doc(hidden)]);
    let text = |attribute: &Attribute| attribute.meta.to_token_stream().to_string();
    attributes
        .iter()
        .any(|attribute| text(attribute) == text(&hidden))
}

pub(super) fn uses(item: &Item) -> Vec<TokenStream> {
    match item {
        Item::Fn(item) if is_public(&item.vis) => {
            let (signature, body) = call(&item.sig, &quote!());
            vec![quote!(#signature #body)]
        }
        Item::Const(item) if is_public(&item.vis) => {
            let (name, of) = (&item.ident, &item.ty);
            vec![quote!(const _: #of = #name;)]
        }
        Item::Struct(item) if is_public(&item.vis) => {
            let (name, (generics, arguments, bounds)) =
                (&item.ident, item.generics.split_for_impl());
            let fields = item.fields.members().zip(&item.fields);
            let fields =
                fields.filter(|(_, field)| is_public(&field.vis) && !is_hidden(&field.attrs));
            let fields = fields.map(|(member, syn::Field { ty, .. })| {
                quote!(fn field #generics (of: #name #arguments) #bounds { let _: #ty = of.#member; })
            });
            fields
                .chain(derives(name, &item.generics, &item.attrs))
                .collect()
        }
        Item::Enum(item) if is_public(&item.vis) => {
            let (name, (generics, arguments, bounds)) =
                (&item.ident, item.generics.split_for_impl());
            let variants = item.variants.iter().map(|syn::Variant { ident, fields, .. }| {
                let (members, types) = (fields.members(), fields.iter().map(|field| &field.ty));
                quote!(fn variant #generics (of: #name #arguments) #bounds {
                    if let #name::#ident { .. } = of {}
                    #(if let #name::#ident { #members: field, .. } = of { let _: #types = field; return; })*
                })
            });
            variants
                .chain(derives(name, &item.generics, &item.attrs))
                .collect()
        }
        Item::Trait(item) if is_public(&item.vis) => implement_and_call(item),
        Item::Impl(item) if !is_hidden(&item.attrs) => members(item),
        _ => Vec::new(),
    }
}

/// A function named `released` with the same signature, and a body that calls the real one.
fn call(real: &Signature, prefix: &TokenStream) -> (Signature, TokenStream) {
    let (mut signature, name, mut arguments) = (real.clone(), &real.ident, Vec::new());
    (signature.ident, signature.constness) = (format_ident!("released"), None);
    for (at, input) in signature.inputs.iter_mut().enumerate() {
        let argument = format_ident!("a{at}");
        arguments.push(match input {
            FnArg::Receiver(receiver) => {
                receiver.mutability = receiver.reference.as_ref().and(receiver.mutability);
                receiver.self_token.to_token_stream()
            }
            FnArg::Typed(typed) => {
                *typed.pat = parse_quote!(#argument);
                argument.to_token_stream()
            }
        });
    }
    (signature, quote!({ #prefix #name(#(#arguments),*) }))
}

/// Calls a method from an extension trait, in which `Self` means what it does in the method.
fn method(generics: &Generics, of: &impl ToTokens, real: &Signature) -> TokenStream {
    let (generics, arguments, bounds) = generics.split_for_impl();
    let (signature, body) = call(real, &quote!(Self::));
    // In a trait's declaration, `use<…>` has to list `Self`.
    let declared = signature.to_token_stream().to_string();
    let declared = tokens(&declared.replace("use <", "use < Self,"));
    quote! {
        trait Extension #generics: Sized #bounds { #declared; }
        impl #generics Extension #arguments for #of #bounds { #signature #body }
    }
}

/// Requires that a type implements some traits, by making them supertraits of one that it does.
fn implements(generics: &Generics, of: &impl ToTokens, traits: &str) -> TokenStream {
    let mut generics = generics.clone();
    if traits.contains(['&', '\'']) {
        generics
            .type_params_mut()
            .for_each(|parameter| parameter.bounds.push(parse_quote!('static)));
    }
    let (generics, arguments, bounds) = generics.split_for_impl();
    // A supertrait cannot leave a lifetime out, as `From<&T>` does.
    let traits = tokens(&traits.replace("& ", "& 'static ").replace("'static '", "'"));
    quote! {
        trait Implements #generics: #traits #bounds {}
        impl #generics Implements #arguments for #of #bounds {}
    }
}

fn members(block: &ItemImpl) -> Vec<TokenStream> {
    let (generics, of) = (&block.generics, &block.self_ty);
    if let Some((_, name, _)) = &block.trait_ {
        return vec![implements(
            generics,
            of,
            &name.to_token_stream().to_string(),
        )];
    }
    let uses = block.items.iter().flat_map(|member| match member {
        ImplItem::Fn(item) if is_public(&item.vis) && !is_hidden(&item.attrs) => {
            vec![method(generics, of, &item.sig)]
        }
        ImplItem::Const(item) if is_public(&item.vis) && !is_hidden(&item.attrs) => {
            vec![constant(generics, of, &item.ident, &item.ty)]
        }
        ImplItem::Macro(item) => setters(&item.mac)
            .iter()
            .map(|setter| method(generics, of, setter))
            .collect(),
        _ => Vec::new(),
    });
    uses.collect()
}

/// The methods that the builders' macros define.
fn setters(call: &Macro) -> Vec<Signature> {
    if call.path.is_ident("scoring_setters") {
        return vec![
            parse_quote!(fn unseen(self, unseen: claimfreq_tariff::Unseen) -> Self),
            parse_quote!(fn outside(self, outside: claimfreq_tariff::Outside) -> Self),
        ];
    }
    // Each is written `name(argument: Type) => path.to.field;`.
    let entries = |input: ParseStream<'_>| {
        let mut signatures = Vec::new();
        while !input.is_empty() {
            let (attributes, name) = (input.call(Attribute::parse_outer)?, input.parse::<Ident>()?);
            let argument = input.parse::<Group>()?.stream();
            input.parse::<Token![=>]>()?;
            input.parse::<Expr>()?;
            input.parse::<Token![;]>()?;
            signatures.extend(
                (!is_hidden(&attributes)).then(|| parse_quote!(fn #name(self, #argument) -> Self)),
            );
        }
        Ok(signatures)
    };
    match call.path.is_ident("setters") {
        true => call
            .parse_body_with(entries)
            .expect("the released macro calls compiled"),
        false => Vec::new(),
    }
}

fn constant(generics: &Generics, of: &syn::Type, name: &Ident, ty: &syn::Type) -> TokenStream {
    quote! {
        trait Extension: Sized + 'static { const RELEASED: #ty; }
        impl #generics Extension for #of { const RELEASED: #ty = Self::#name; }
    }
}

/// A type's derived traits, with `Send` and `Sync`. For a generic type they depend on its arguments.
fn derives(name: &Ident, generics: &Generics, attributes: &[Attribute]) -> Option<TokenStream> {
    let derives = attributes
        .iter()
        .filter(|attribute| !attribute.path().is_ident("doc"));
    let text: String = derives
        .map(|attribute| attribute.to_token_stream().to_string())
        .filter(|text| text.contains("derive"))
        .collect();
    let derived = text.split(|c: char| !c.is_alphanumeric());
    let derived = derived.filter_map(|word| match word {
        "Clone" | "Copy" | "Default" | "Eq" | "Ord" | "PartialEq" | "PartialOrd" => Some(word),
        "Debug" => Some("std::fmt::Debug"),
        "Hash" => Some("std::hash::Hash"),
        "Error" => Some("std::error::Error"),
        "Serialize" => Some("serde::Serialize"),
        "Deserialize" => Some("serde::de::DeserializeOwned"),
        _ => None,
    });
    let sync = NOT_SYNC.iter().all(|other| name != other).then_some("Sync");
    let traits: Vec<_> = derived.chain(["Sized", "Send"]).chain(sync).collect();
    let arguments = generics.split_for_impl().1;
    (generics.type_params().count() == 0)
        .then(|| implements(generics, &quote!(#name #arguments), &traits.join(" + ")))
}

/// Implements a trait, on a type that has the supertraits of all, with only the methods that it required, and calls each of its methods.
fn implement_and_call(item: &ItemTrait) -> Vec<TokenStream> {
    let name = &item.ident;
    let methods = item.items.iter().filter_map(|member| match member {
        TraitItem::Fn(method) => Some(method),
        _ => None,
    });
    let required = methods.clone().filter(|method| method.default.is_none());
    let required = required.map(|method| &method.sig);
    let implementation = quote! {
        #[derive(Clone, Copy, Debug, serde::Serialize)]
        struct Implementor;
        impl From<u16> for Implementor {
            fn from(_: u16) -> Self { Self }
        }
        impl std::fmt::Display for Implementor {
            fn fmt(&self, _: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { loop {} }
        }
        impl #name for Implementor { #(#required { loop {} })* }
    };
    let calls = methods
        .filter(|method| !is_hidden(&method.attrs))
        .map(|item| method(&parse_quote!(<T: #name>), &quote!(T), &item.sig));
    calls.chain([implementation]).collect()
}

fn tokens(edited: &str) -> TokenStream {
    edited.parse().expect("the edits keep delimiters balanced")
}
