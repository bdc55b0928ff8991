"""The simulation study of Khribi, MacGibbon and Fredette (2017), section 4.1."""
