//! The macro that declares a model's ports.

use super::interface::Direction;

/// Declares the ports of a model type.
///
/// Each port becomes a constant of the type, as in `Router::job`, and a field of its
/// [`Handle`](crate::Handle), as in `router.job`.
///
/// ```
/// # use devs_core::ports;
/// # #[derive(Debug)] struct Job;
/// struct Router { width: usize }
/// ports!(Router { in job: Job, out lanes[self.width]: Job });
///
/// struct Queue<T>(Vec<T>);
/// ports!(Queue<T> { in push: T, in pop: (), out item: T });
/// ```
///
/// The size of an array is an expression such as `4` or `self.rows * self.columns`. It gives a
/// `usize`, or a list with a name for each element. It is read once, when the model is added.
///
/// Type parameters take simple bounds, as in `Queue<T: Clone + Ord>`, or a `where` clause.
///
/// Several types can share one set of ports, so that one can stand in for another. The type that
/// declares them is `Default`, and names them for all:
///
/// ```
/// # use devs_core::ports;
/// #[derive(Default)]
/// struct Vehicle;
/// ports!(Vehicle { in go: (), out arrived: () });
///
/// struct Car;
/// ports!(Car as Vehicle); // sends on `Vehicle::arrived`
/// ```
#[macro_export]
macro_rules! ports {
    ($model:ident < $($parameter:ident $(: $bound:ident $(+ $bounds:ident)*)?),+ > $($rest:tt)+) => {
        $crate::__ports!(
            [$($parameter $(: $bound $(+ $bounds)*)?),+] [$model<$($parameter),+>] [] $($rest)+
        );
    };
    ($model:ident $($rest:tt)+) => {
        $crate::__ports!([] [$model] [] $($rest)+);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __ports {
    ([$($generics:tt)*] [$model:ty] [$($clause:tt)*] {
        $($(#[$attribute:meta])* $direction:ident $port:ident $([$($size:tt)+])? : $message:ty),* $(,)?
    }) => {
        #[allow(non_camel_case_types, non_upper_case_globals, missing_docs, unreachable_pub)]
        #[allow(dead_code, unused_variables, clippy::all, clippy::pedantic)]
        const _: () = {
            enum __Position { $($port),* }

            const __SHAPES: [($crate::Direction, bool); <[&str]>::len(&[$(stringify!($port)),*])] =
                [$(($crate::__port!(direction $direction), $crate::__port!(is_array $([$($size)+])?))),*];

            #[derive(Clone, Copy)]
            pub struct PortsOfComponent<$($port),*> { $(pub $port: $port),* }

            impl<$($generics)*> $model where $($clause)* {
                $(
                    $(#[$attribute])*
                    pub const $port: $crate::__port!(type $([$($size)+])?
                        $crate::__port!(own $direction $message, Self)
                    ) = $crate::__port!(value $([$($size)+])?
                        <$crate::__port!(own $direction $message, Self)>::__declared(__Position::$port as u32)
                    );
                )*
            }

            impl<$($generics)*> $crate::Ports for $model
            where
                Self: Send + 'static,
                $($message: $crate::Message,)*
                $($clause)*
            {
                type Interface = Self;
                type Ends = PortsOfComponent<$(
                    $crate::__port!(type $([$($size)+])? $crate::__port!(outside $direction $message))
                ),*>;

                const __FIXED_NUMBERS: &'static [Option<u32>] = &$crate::seam::fixed_numbers(__SHAPES);
                const __HAS_ONE_INPUT: bool = $crate::seam::has_one_input(&__SHAPES);

                #[inline]
                fn __ends(component: $crate::ComponentKey) -> Self::Ends {
                    PortsOfComponent { $(
                        $port: $crate::__port!(value $([$($size)+])?
                            <$crate::__port!(outside $direction $message)>::__declared(component, __Position::$port as u32)
                        )
                    ),* }
                }

                fn __interface(&self) -> ::std::sync::Arc<$crate::seam::Interface> {
                    $crate::seam::Interface::of::<Self, _>(
                        [$($crate::__port!(size self $($($size)+)?)),*],
                        <Self as $crate::Ports>::__declarations,
                    )
                }

                fn __declarations() -> ::std::vec::Vec<$crate::seam::Declaration> {
                    ::std::vec![$($crate::seam::Declaration::new::<$message>(
                        stringify!($port).trim_start_matches("r#"),
                        $crate::__port!(direction $direction),
                    )),*]
                }

                $crate::__port!(duplicate);
            }
        };
    };
    ([$($generics:tt)*] [$model:ty] [$($clause:tt)*] as $interface:ty) => {
        impl<$($generics)*> $crate::Ports for $model
        where
            Self: Send + 'static,
            $interface: $crate::Ports + Default,
            $($clause)*
        {
            type Interface = $interface;
            type Ends = <$interface as $crate::Ports>::Ends;

            fn __ends(component: $crate::ComponentKey) -> Self::Ends {
                <$interface as $crate::Ports>::__ends(component)
            }

            fn __interface(&self) -> ::std::sync::Arc<$crate::seam::Interface> {
                $crate::Ports::__interface(&<$interface as Default>::default())
            }

            $crate::__port!(duplicate);
        }
    };
    ($generics:tt $model:tt [] where $($rest:tt)+) => {
        $crate::__ports!($generics $model [] $($rest)+);
    };
    ($generics:tt $model:tt [$($clause:tt)*] $next:tt $($rest:tt)+) => {
        $crate::__ports!($generics $model [$($clause)* $next] $($rest)+);
    };
    ($($mistake:tt)*) => {
        compile_error!("expected `ports!(Model { in name: Type, out name: Type, out name[size]: Type })`");
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __port {
    (own in $message:ty, $model:ty) => { $crate::Input<$message, $model> };
    (own out $message:ty, $model:ty) => { $crate::Output<$message, $model> };
    (outside in $message:ty) => { $crate::ComponentInput<$message> };
    (outside out $message:ty) => { $crate::ComponentOutput<$message> };
    (direction in) => { $crate::Direction::Input };
    (direction out) => { $crate::Direction::Output };
    (is_array) => { false };
    (is_array $size:tt) => { true };
    (type [$($size:tt)+] $port:ty) => { $crate::PortArray<$port> };
    (type $port:ty) => { $port };
    (value [$($size:tt)+] $port:expr) => { $crate::PortArray::__new($port) };
    (value $port:expr) => { $port };
    (size $model:ident) => { $crate::seam::Elements::Single };
    (size $model:ident $($size:tt)+) => { $crate::__port!(bind $model [] [] $($size)+) };
    // Hygiene hides the method's `self` from the user's, so each of those is replaced by it. The
    // lists hold what surrounds the open parentheses, and the tokens done within the innermost.
    (bind $model:ident $outer:tt [$($done:tt)*] self . $($rest:tt)*) => {
        $crate::__port!(bind $model $outer [$($done)* $model .] $($rest)*)
    };
    (bind $model:ident [$($outer:tt)*] $done:tt ($($inner:tt)*) $($rest:tt)*) => {
        $crate::__port!(bind $model [$done [$($rest)*] $($outer)*] [] $($inner)*)
    };
    (bind $model:ident $outer:tt [$($done:tt)*] $next:tt $($rest:tt)*) => {
        $crate::__port!(bind $model $outer [$($done)* $next] $($rest)*)
    };
    (bind $model:ident [[$($before:tt)*] [$($rest:tt)*] $($outer:tt)*] [$($done:tt)*]) => {
        $crate::__port!(bind $model [$($outer)*] [$($before)* ($($done)*)] $($rest)*)
    };
    (bind $model:ident [] [$($done:tt)*]) => { $crate::ArraySize::elements(&($($done)*)) };
    (duplicate) => {
        fn __duplicate(&self) -> Option<Self> {
            #[allow(unused_imports)]
            use $crate::seam::NotClone as _;
            $crate::seam::CloneProbe(self).duplicate()
        }
    };
    ($($mistake:tt)*) => { compile_error!("a port starts with `in` or `out`") };
}

/// Given the direction of each declaration and whether it is an array, the numbers of the single
/// ports that no array comes before.
#[doc(hidden)]
pub const fn fixed_numbers<const N: usize>(shapes: [(Direction, bool); N]) -> [Option<u32>; N] {
    let (mut numbers, mut next, mut at) = ([None; N], [Some(0); 2], 0);
    while at < N {
        let (direction, is_array) = (shapes[at].0 as usize, shapes[at].1);
        numbers[at] = if is_array { None } else { next[direction] };
        next[direction] = if let Some(number) = numbers[at] { Some(number + 1) } else { None };
        at += 1;
    }
    numbers
}

#[doc(hidden)]
pub const fn has_one_input(shapes: &[(Direction, bool)]) -> bool {
    let (mut inputs, mut at) = (0, 0);
    while at < shapes.len() {
        if let (Direction::Input, is_array) = shapes[at] {
            inputs += if is_array { 2 } else { 1 };
        }
        at += 1;
    }
    inputs == 1
}

/// Clones a model if its type is `Clone`: the inherent method wins where its bound holds, and
/// [`NotClone`] answers elsewhere.
#[doc(hidden)]
#[derive(Debug)]
pub struct CloneProbe<'a, M>(pub &'a M);

impl<M: Clone> CloneProbe<'_, M> {
    pub fn duplicate(&self) -> Option<M> {
        Some(self.0.clone())
    }
}

#[doc(hidden)]
pub trait NotClone<M> {
    fn duplicate(&self) -> Option<M> {
        None
    }
}

impl<M> NotClone<M> for CloneProbe<'_, M> {}
